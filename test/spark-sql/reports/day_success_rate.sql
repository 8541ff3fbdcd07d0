SELECT action `Loại giao dịch`,
  SUM(CASE WHEN status = 1 THEN 1 ELSE 0 END) ok, SUM(CASE WHEN status <> 1 THEN 1 END) failed,
  SUM(IF(status = 1, 1, 0)) / COUNT(*) rate,
  CONCAT(CAST(ROUND(100.0 * SUM(IF(status = 1, 1, 0)) / COUNT(*), 2) AS STRING), '%') AS label
FROM ice.gold.fact_charge f
WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )
GROUP BY 1 ORDER BY 1
