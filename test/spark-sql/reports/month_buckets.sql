{% set edges = [0, 100000, 200000, 400000] %}
SELECT CASE
    {% for edge in edges[1:] %}WHEN total < {{ edge }} THEN '{{ loop.index }}. Dưới {{ "{:,}".format(edge) }} đ'
    {% endfor %}ELSE '9. Từ {{ edges[-1] }}' END AS bucket,
  count(*) AS subscribers, percentile(total, 0.5) AS median, round(stddev(total), 2) AS spread, floor(avg(total)) AS mean
FROM (SELECT msisdn, sum(amount) AS total FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) GROUP BY msisdn) t
GROUP BY bucket ORDER BY bucket
