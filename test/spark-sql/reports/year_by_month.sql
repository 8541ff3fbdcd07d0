SELECT {{ year_utc_7 }} year, month(from_utc_timestamp(f.charged_at, 'Asia/Bangkok')) month,
  SUM(f.amount) revenue, SUM(f.price) list_price, COUNT(DISTINCT f.msisdn, f.package_id) subscriptions
FROM ice.gold.fact_charge f
WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )
GROUP BY 1, 2 ORDER BY 2
