select /*+ BROADCAST(p), BROADCAST(v) */
  f.id, f.charged_at, date_format(from_utc_timestamp(f.charged_at, 'Asia/Ho_Chi_Minh'), 'dd/MM/yyyy HH:mm:ss') local_time,
  '84' || substr(f.msisdn, 2) msisdn, p.name, v.name province, f.amount, f.price, f.megabytes, f.note
from ice.gold.fact_charge f
left join ice.gold.dim_package p on p.id = f.package_id
left join ice.gold.dim_subscriber s on s.msisdn = f.msisdn
left join ice.gold.dim_province v on v.code = s.province_code
where (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )
order by f.id
