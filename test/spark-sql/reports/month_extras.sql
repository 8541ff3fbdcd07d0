SELECT get_json_object(extra, '$.campaign') AS campaign, sum(get_json_object(extra, '$.points')) AS points,
  last_day(max(charged_at)) AS closing, date_format(add_months(trunc(min(charged_at), 'MM'), 1), 'yyyyMM') AS billed_in
FROM ice.gold.fact_charge f
WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  ) AND package_id IN (SELECT id FROM ice.gold.dim_package WHERE name RLIKE '(?i)^gói')
GROUP BY 1 ORDER BY 1 NULLS LAST
