WITH daily AS (
  SELECT date(charged_at + interval '7' hour) AS day, sum(price) AS revenue, sum(megabytes) AS megabytes
  FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) GROUP BY 1
)
SELECT day, revenue, sum(revenue) OVER w AS to_date, revenue / lag(revenue) OVER w - 1 AS growth,
  avg(revenue) OVER (ORDER BY day ROWS BETWEEN 6 PRECEDING AND CURRENT ROW) AS week_mean, sum(megabytes / 1000) OVER w AS gigabytes
FROM daily WINDOW w AS (ORDER BY day)
ORDER BY day
