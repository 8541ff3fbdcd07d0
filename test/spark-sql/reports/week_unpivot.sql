SELECT action, stack(3, 'Số giao dịch', n, 'Số thuê bao', subscribers, 'Doanh thu', revenue) AS (measure, value)
FROM (
  SELECT action, count(*) n, count(DISTINCT msisdn) subscribers, sum(cast(amount AS bigint)) revenue
  FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) GROUP BY action
)
ORDER BY action, measure
