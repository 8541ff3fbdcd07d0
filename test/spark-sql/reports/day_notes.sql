SELECT id, upper(note), initcap(note), length(note), regexp_replace(note, '[\\r\\n]+', ' ') AS one_line,
  regexp_extract(note, 'mã (\\d+)', 1) AS code, coalesce(nullif(trim(note), ''), 'Không có') AS shown
FROM ice.gold.fact_charge f
WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) AND NOT channel LIKE 'W%'
ORDER BY id
