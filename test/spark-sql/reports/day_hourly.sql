WITH local AS (
  SELECT hour(f.charged_at + INTERVAL 7 HOURS) AS h, price, status FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )
), hours AS (SELECT explode(sequence(0, 23)) AS h)
SELECT lpad(hours.h, 2, '0') || ':00' AS slot, nvl(sum(price), 0) AS revenue,
  round(count_if(status = '1') * 100 / count(status), 1) AS success_percent
FROM hours LEFT JOIN local USING (h)
GROUP BY hours.h
ORDER BY slot
