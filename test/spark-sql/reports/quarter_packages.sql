SELECT '{{ quarter_utc_7 }}' quarter, p.partner, p.name, f.action, COUNT(*) n,
  CAST(SUM(f.amount) AS DECIMAL(20, 0)) revenue, SUM(f.price * p.vat) vat, grouping_id() level
FROM ice.gold.fact_charge f INNER JOIN ice.gold.dim_package p ON f.package_id = p.id
WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) AND f.status IN ('1', '2')
GROUP BY GROUPING SETS ((p.partner, p.name, f.action), (p.partner), ())
ORDER BY level, partner, name, action
