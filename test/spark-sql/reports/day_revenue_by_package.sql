-- Doanh thu theo gói cước
SELECT
  '{{ year_utc_7 }}' year, '{{ month_utc_7 }}' month, '{{ day_utc_7 }}' day,
  p.name AS package, split(p.name, '\\s*-\\s*')[1] type, CAST(NULL AS string) AS note,
  COUNT(DISTINCT f.msisdn) subscribers, SUM(f.amount) revenue
FROM ice.gold.fact_charge f
JOIN ice.gold.dim_package p ON f.package_id = p.id
WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) AND f.status = 1
GROUP BY p.name
ORDER BY package
