SELECT s.msisdn, s.full_name, to_date(s.joined, 'yyyyMMdd') AS joined,
  datediff('{{ year_utc_7 }}-{{ month_utc_7 }}-{{ day_utc_7 }}', to_date(s.joined, 'yyyyMMdd')) AS age_days,
  months_between('{{ year_utc_7 }}-{{ month_utc_7 }}-{{ day_utc_7 }}', to_date(s.joined, 'yyyyMMdd')) AS age_months
FROM ice.gold.dim_subscriber s
WHERE EXISTS (SELECT 1 FROM ice.gold.fact_charge f WHERE f.msisdn = s.msisdn AND action = 'REG' AND (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ))
ORDER BY 1
