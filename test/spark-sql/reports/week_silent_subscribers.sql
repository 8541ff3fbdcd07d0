SELECT v.name, COUNT(*) AS silent
FROM ice.gold.dim_subscriber s
LEFT ANTI JOIN (SELECT msisdn FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) AND action = 'CANCEL' AND channel = 'SMS') c ON c.msisdn = s.msisdn
FULL OUTER JOIN ice.gold.dim_province v ON v.code = s.province_code
GROUP BY v.name HAVING silent > 0 ORDER BY v.name DESC
