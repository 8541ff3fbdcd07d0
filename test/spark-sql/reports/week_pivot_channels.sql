SELECT * FROM (
  SELECT v.region, f.channel, f.price
  FROM ice.gold.fact_charge f
  JOIN ice.gold.dim_subscriber s USING (msisdn)
  LEFT JOIN ice.gold.dim_province v ON v.code = s.province_code
  WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )
)
PIVOT (SUM(price) revenue, COUNT(price) n FOR channel IN ({% for c in ['SMS', 'WEB', 'APP', 'IVR'] %}'{{ c }}' {{ c | lower }}{{ ", " if not loop.last }}{% endfor %}))
ORDER BY region
