-- over queries
-- IN (subquery) beside NULLs
SELECT k, id FROM VALUES (1, NULL), (2, 2), (0, 7) t(k, c) LEFT JOIN range(3) ON k = id AND (k, c) IN (SELECT * FROM VALUES (1, NULL), (2, 2), (0, NULL))
SELECT k, id FROM VALUES (1, NULL), (2, 2), (0, 7) t(k, c) LEFT JOIN range(3) ON k = id AND (k, c) NOT IN (SELECT * FROM VALUES (1, NULL), (2, 2), (0, NULL))
SELECT k, id FROM VALUES (1), (2) t(k) LEFT JOIN range(3) ON k = id AND k IN (SELECT * FROM VALUES (1), (NULL))
SELECT k, id FROM VALUES (1), (2), (NULL) t(k) FULL JOIN range(3) ON k = id AND k NOT IN (SELECT 1)
SELECT k, (k IN (SELECT 1)) IN (false) a, (k IN (SELECT 1)) IN (true) b, nullif(k IN (SELECT 1), true) c FROM VALUES (1), (2), (NULL) t(k)
SELECT count_if(k IN (SELECT 1)) a, count_if(k NOT IN (SELECT 1)) b, count(nullif(k IN (SELECT 1), false)) c FROM VALUES (1), (2), (3) t(k)
SELECT count_if(k IN (SELECT 1) AND k IS NOT NULL) a FROM VALUES (1), (2), (NULL) t(k)
SELECT count_if(f) a FROM (SELECT k IN (SELECT 1) f FROM VALUES (1), (2), (NULL) t(k))
SELECT k, count_if(k IN (SELECT 1)) OVER () a FROM VALUES (1), (2), (NULL) t(k)
-- Text that ends early, or goes on
SELECT s, try_to_number(s, 'S$9.9') a, try_to_number(s, '$9.9PR') b, try_to_number(s, '$0.9') c, try_to_number(s, 'MI$.9') d, try_to_number(s, 'S$999,999.99') e FROM VALUES (''), ('-'), ('+'), (' '), ('<'), ('<>'), ('$'), ('+$5'), ('5') t(s)
SELECT s, to_timestamp(s, 'yyyyMMdd[HHmmss]') a, to_timestamp(s, 'yyyy[MM]') b, to_timestamp(s, 'yyMMdd[HH]') c, to_timestamp(s, 'yyyyMMdd[ HH]') d, to_timestamp(s, 'yyyy[-MM]') e FROM VALUES ('20250115'), ('20250115100102'), ('202501'), ('2025'), ('2025-01'), ('20250115 10'), (NULL) t(s)
SELECT s, to_date(s, '[yyyyMMdd][yyyy-MM-dd]') a FROM VALUES ('20250115'), ('2025-01-15'), ('x') t(s)
-- Keys that may refuse a value
SELECT ucase(s) a, sqrt(cast(s AS double)) b, count(*) n FROM VALUES ('4'), ('a') t(s) GROUP BY upper(s), sqrt(s)
