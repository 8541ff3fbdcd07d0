SET spark.sql.shuffle.partitions = 1;
CREATE OR REPLACE TEMPORARY VIEW charged AS
SELECT msisdn, charged_at, CAST(amount AS BIGINT) AS amount FROM ice.gold.fact_charge f WHERE (
    {% for r in day_ranges %}
    (f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
      AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR{% endif %}
    {% endfor %}
  );
CREATE OR REPLACE TEMP VIEW totals AS
SELECT msisdn, SUM(amount) total, MIN(charged_at) first_at FROM charged GROUP BY msisdn;
SELECT msisdn, total, total div 1000 AS thousands, unix_timestamp(first_at) AS epoch
FROM totals WHERE total > '5000' ORDER BY total DESC, msisdn;
