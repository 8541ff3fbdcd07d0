SELECT '{{ week_utc_7 }}' week, d, date_format(d, 'EEEE') AS name,
  CASE dayofweek(d) WHEN 1 THEN 'Chủ nhật' ELSE 'Thứ ' || dayofweek(d) END AS thu, SUM(amount) AS revenue
FROM (SELECT to_date(from_utc_timestamp(charged_at, 'GMT+7')) d, amount FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )) x
GROUP BY d ORDER BY d
