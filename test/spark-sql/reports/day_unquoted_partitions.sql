SELECT channel, COUNT(*), AVG(price), MAX(amount), MIN(megabytes)
FROM ice.gold.fact_charge
WHERE {% for r in day_ranges %}
  (year = {{ r.year }} AND month = {{ r.month }} AND day = {{ r.day }} AND hour BETWEEN {{ r.hour_start }} AND {{ r.hour_end }})
  {{ "OR" if not loop.last }}
{% endfor %}
GROUP BY channel ORDER BY channel
