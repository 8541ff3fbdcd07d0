SELECT '{{ month_utc_7 }}/{{ year_utc_7 }}' AS `Tháng`,
  IF(GROUPING(v.region) = 1, 'Toàn quốc', NVL(v.region, 'Không rõ')) region,
  CASE WHEN GROUPING(v.name) = 1 THEN 'Tổng' ELSE v.name END province,
  SUM(f.amount) revenue, COUNT(DISTINCT f.msisdn) subscribers, SUM(f.price) / COUNT(DISTINCT f.msisdn) arpu
FROM ice.gold.fact_charge f
JOIN ice.gold.dim_subscriber s ON s.msisdn = f.msisdn
LEFT JOIN ice.gold.dim_province v ON v.code = s.province_code
WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )
GROUP BY ROLLUP (v.region, v.name)
ORDER BY 2, 3, 4
