SELECT 'Đăng ký' AS kind, channel, COUNT(*) AS n, NULL AS revenue
FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) AND action = "REG" GROUP BY channel
UNION ALL
SELECT 'Gia hạn', channel, COUNT(*), SUM(price)
FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) AND action = "RENEW" GROUP BY channel
UNION ALL
SELECT 'Tổng cộng', NULL, COUNT(1), SUM(price) FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )
ORDER BY 1, 2
