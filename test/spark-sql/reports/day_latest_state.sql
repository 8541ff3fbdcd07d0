SELECT msisdn, action, previous, charged_at
FROM (
  SELECT f.*, ROW_NUMBER() OVER (PARTITION BY msisdn ORDER BY charged_at DESC, id) rn,
    LAG(action, 1, 'Chưa có') OVER (PARTITION BY msisdn ORDER BY charged_at, id) previous
  FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )
) WHERE rn = 1
ORDER BY msisdn
