WITH spend AS (
  SELECT msisdn, SUM(price) total, concat_ws('; ', sort_array(collect_set(channel))) channels
  FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) GROUP BY msisdn
)
SELECT DENSE_RANK() OVER (ORDER BY total DESC) `rank`, concat(left(s.msisdn, 4), '***', right(s.msisdn, 3)) masked,
  s.full_name, format_number(total, 0) AS shown, total / SUM(total) OVER () AS share, channels
FROM spend JOIN ice.gold.dim_subscriber s ON s.msisdn = spend.msisdn
ORDER BY total DESC, s.msisdn LIMIT 15
