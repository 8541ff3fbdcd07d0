-- over queries
-- from_json: each kind of value for each type
SELECT id, from_json(s, 'a boolean').a AS boolean0,
  from_json(s, 'a tinyint').a AS tinyint1,
  from_json(s, 'a smallint').a AS smallint2,
  from_json(s, 'a int').a AS int3,
  from_json(s, 'a bigint').a AS bigint4,
  from_json(s, 'a float').a AS float5,
  from_json(s, 'a double').a AS double6,
  from_json(s, 'a decimal(10,2)').a AS decimal7,
  from_json(s, 'a decimal(38,20)').a AS decimal8,
  from_json(s, 'a string').a AS string9 FROM VALUES
  (0, '{"a":1}'), (1, '{"a":-0}'), (2, '{"a":200}'), (3, '{"a":-129}'), (4, '{"a":70000}'),
  (5, '{"a":3000000000}'), (6, '{"a":99999999999999999999}'), (7, '{"a":1.50}'), (8, '{"a":1e2}'),
  (9, '{"a":12345678.5}'), (10, '{"a":1.005}'), (11, '{"a":0.12345678901234567891}'), (12, '{"a":1e400}'),
  (13, '{"a":true}'), (14, '{"a":null}'), (15, '{"a":"1"}'), (16, '{"a":""}'), (17, '{"a":"1,250.50"}'),
  (18, '{"a":" 1"}'), (19, '{"a":"NaN"}'), (20, '{"a":"-INF"}'), (21, '{"a":NaN}'), (22, '{"a":-Infinity}'),
  (23, '{"a":"é\\n\\u00e9😀"}'), (24, '{"a":[1, 2.0]}'), (25, '{"a":{"k": "😀 3e"}}'), (26, '{"a":[]}') AS t(id, s)
SELECT id, from_json(s, 'a string, b decimal(30,20), c array<double>') x FROM VALUES
  (0, '{"a":1.2345678901234567890,"b":-1.2345678901234567891,"c":[1,0.30000000000000004,2e3]}'),
  (1, '{"a":{"n":1.2500000000000000000,"t":"x:1.5"},"b":7} '),
  (2, '{"a":"12345678901234567890 \\" 1.5","b":"1.5"}') AS t(id, s)
SELECT id, from_json(s, 'a date') d, from_json(s, 'a timestamp') t FROM VALUES
  (0, '{"a":"2025-01-15"}'), (1, '{"a":"2025-1-5"}'), (2, '{"a":"2025-01-15T03:04:05.123+07:00"}'),
  (3, '{"a":"2025-01-15 03:04:05"}'), (4, '{"a":"15/01/2025"}'), (5, '{"a":"junk"}'), (6, '{"a":""}'),
  (7, '{"a":1736910245}'), (8, '{"a":-1}'), (9, '{"a":1.5}'), (10, '{"a":null}'), (11, '{"a":"2025"}'),
  (12, '{"a":true}') AS t(id, s)
SELECT id, string(from_json(s, 'a timestamp_ntz').a) t FROM VALUES
  (0, '{"a":"2025-01-15"}'), (1, '{"a":"2025-01-15T03:04:05.123"}'), (2, '{"a":"junk"}'), (3, '{"a":5}') AS t(id, s)
SELECT id, from_json(s, 'd date, t timestamp', map('dateFormat', 'dd/MM/yyyy', 'timestampFormat', 'dd/MM/yyyy HH:mm')) x FROM VALUES
  (0, '{"d":"15/01/2025","t":"15/01/2025 03:04"}'), (1, '{"d":"2025-01-15","t":"2025-01-15 03:04:05"}'),
  (2, '{"t":60}') AS t(id, s)
-- from_json: nesting and malformed text
SELECT id, from_json(s, 'a int, b struct<c: int, d: array<string>>, e array<int>, m map<string, int>') st,
  from_json(s, 'array<struct<a: int, e: array<int>>>') structs, from_json(s, 'array<int>') ints,
  from_json(s, 'map<string, string>') texts, from_json(s, 'map<string, int>') counts,
  from_json(s, 'a int, e array<int>').a a FROM VALUES
  (0, NULL), (1, ''), (2, ' \n'), (3, 'null'), (4, '5'), (5, '"a"'), (6, 'junk'), (7, '{}'), (8, '[]'),
  (9, '{"A":1}'), (10, ' {"a" : 1,\n"z":[{}]} '),
  (11, '{"a":"x","b":{"c":"x","d":["y",2,null]},"e":[1,null]}'), (12, '{"e":[1,"x",3],"a":2}'),
  (13, '{"e":[1,{"a":5},[6]],"a":2}'), (14, '{"e":{"a":1},"b":[1],"m":3,"a":2}'),
  (15, '{"m":{"k":1,"l":null},"a":2}'), (16, '{"m":{"k":"x","l":1},"a":2}'),
  (17, '[{"a":1},null,{"a":"x","e":[2]}]'), (18, '[{"a":1},2]'), (19, '[1,2]'),
  (20, '{\'a\':1,\'b\':{\'c\':2}}'), (21, '{"a":1'), (22, '{"a":1,"b":{"c":2}'),
  (23, '{"a":1,"b":{"c":2},"e":[1,'), (24, '{a:1}'), (25, '{"a":1,}'), (26, '{"a":1,"e":oops}'),
  (27, '{"a":01}'), (28, '{"a":1,"z":nan}'), (29, '[1,2'), (30, '{"a":1,"z":"x, ]"}') AS t(id, s)
SELECT id, from_json(s, 'a array<array<int>>, m map<string, struct<c: int>>, z int') x FROM VALUES
  (0, '{"a":[[1],["x"],[2]],"z":1}'), (1, '{"a":[[1],null,[]],"m":{"k":{"c":"x"},"l":{"c":1}},"z":1}'),
  (2, '{"m":{"k":5},"z":1}') AS t(id, s)
SELECT id, from_json(left('{"a":1,"b":{"c":"x]"},"e":[1,2],"z":3}', id), 'a int, b struct<c: string>, e array<int>') x
  FROM range(39) WHERE id NOT IN (15, 16)
SELECT from_json('{"a":1,"b":null}', 'a int, b int', map('mode', 'FAILFAST')) x
SELECT i.sku, i.price FROM (SELECT explode(from_json('[{"sku":"4G","price":1.5},{"sku":"SMS"}]', 'array<struct<sku:string,price:decimal(9,2)>>')) i)
SELECT from_json('{"n":[1.5],"b c":{"d":true}}', schema_of_json('{"n":[1,2.5],"b c":{"d":false}}')) x
SELECT schema_of_json('[{"b":null,"a":[]},{"b":1,"C":"","1":[1,"x"]}]') a, schema_of_json('1') b
-- Looking into JSON
SELECT id, json_array_length(s) n, json_object_keys(s) keys, get_json_object(s, '$.a[*].b') b, get_json_object(s, '$.a[*]') a,
  get_json_object(s, '$[\'x y\']') spaced, get_json_object(s, '$.a-b') dashed, get_json_object(s, '$') whole,
  get_json_object(s, '$[0]') head, get_json_object(s, '$[*].b') bs, get_json_object(s, 'a') no_root FROM VALUES
  (0, NULL), (1, ''), (2, 'junk'), (3, '[]'), (4, '{}'), (5, '[null,[2],{"b":3}]'),
  (6, '{"a":[{"b":"x"},{"b":null},{"c":1}],"x y":1.50,"a-b":"😀"}'),
  (7, '{"a":[{"b":1},{"b":{"c":"😀 1e5"}},null]}'), (8, '{"a":[]}'), (9, '{"a":{"b":1}}'), (10, '[1,2'),
  (11, '{[1]}'), (12, '{"a":[[{"b":1}],{"b":[2]}]}') AS t(id, s)
SELECT get_json_object('{"a":12345678.5}', '$.a') a, get_json_object('{"a":1e-7}', '$.a') b, json_object_keys('{"a":1,"a":2}') c
SELECT to_json(struct(x'0102' AS b, INTERVAL 1 DAY AS i, INTERVAL 14 MONTHS AS m, TIMESTAMP_NTZ '2025-01-15 03:04:05' AS t)) x
SELECT to_json(map(1, 'a')) a, to_json(map(DATE '2025-01-15', 1.5)) b, to_json(map(1.50, true)) c, to_json(map(TIMESTAMP '2025-01-15 00:00:00', 1)) d
SELECT p, get_json_object('{"a":{"b":[null,1.50]},"c":null}', p) x FROM VALUES ('$.a.b[0]'), ('$.a.b'), ('$.c'), ('a'), (NULL) AS t(p)
SELECT get_json_object(j, '$.a') a, from_json(j, 'b int').b b, count(*) n, get_json_object(max(j), '$.b') m,
  from_json(lag(max(j)) OVER (ORDER BY max(j)), 'a int') before, from_json((SELECT '[1]'), 'array<int>') sub
  FROM VALUES ('{"a":1}'), ('{"a": 1}'), ('{"b":2}') AS t(j) GROUP BY get_json_object(j, '$.a'), from_json(j, 'b int').b
SELECT from_json('{"a":[{"b":{"c":[{"d":{"e":[1.5]}}]}}]}', 'a array<struct<b: struct<c: array<struct<d: map<string, array<decimal(3,1)>>>>>>>') x
SELECT get_json_object('{"a":1,"a":2}', '$.a') repeated, get_json_object('{"a":{"b":1},"c":[1,', '$.a') cut
-- CSV
SELECT id, from_csv(s, 'a int, b string, c decimal(5,2), d double, e boolean, f date') x FROM VALUES
  (0, NULL), (1, ''), (2, '1,x,1.005, 2.5,TRUE,2025-01-15'), (3, 'x, y ,z,w,v,u'), (4, '1'),
  (5, ' 1,"a,b",,1e3,false,2025-1-5,extra'), (6, '"7","",99999'), (7, ',,'), (8, '1.5,a\\b'), (9, '#1,b') AS t(id, s)
SELECT from_csv('1;15/01/2025', 'a int, t timestamp', map('sep', ';', 'timestampFormat', 'dd/MM/yyyy')) x
-- over words
to_csv(struct(s, u, k))
to_csv(struct(concat('#', s), concat(s, '|')), map('sep', '|'))
to_csv(struct(u))
to_json(struct(s, k), map('ignoreNullFields', 'false'))
from_json(to_json(struct(s, k)), 's string, k int')
-- over times
to_csv(struct(d, t, k))
to_json(struct(d, t), map('dateFormat', 'dd/MM/yyyy', 'timestampFormat', 'HH"mm'))
