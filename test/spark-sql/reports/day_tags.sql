SELECT trim(tag) AS tag, count(*) AS charges, max(f.price) AS top
FROM ice.gold.fact_charge f
JOIN ice.gold.dim_package p ON p.id = f.package_id
LATERAL VIEW OUTER explode(split(p.tags, '[,;]')) t AS tag
WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )
GROUP BY trim(tag) ORDER BY charges DESC, tag
