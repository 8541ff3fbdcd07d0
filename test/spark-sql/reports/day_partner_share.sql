{% set shares = {'VTC': 0.3, 'Sông Hồng': 0.275} %}
SELECT p.partner, SUM(f.price) AS gross, SUM(f.price) / 1.1 AS net,
  SUM(f.price) / 1.1 * CASE p.partner
    {% for name, share in shares.items() %}WHEN '{{ name }}' THEN {{ share }} {% endfor %}
    ELSE 0.25 END AS partner_share
FROM ice.gold.fact_charge f, ice.gold.dim_package p
WHERE f.package_id = p.id AND (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  )
GROUP BY p.partner ORDER BY p.partner
