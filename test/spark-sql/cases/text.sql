-- over words
mask(s)
mask(s, 'a', '0', '-', 'A')
mask(s, NULL, NULL, '*', '_')
soundex(s)
levenshtein(s, u)
~levenshtein(s, 'Nguyen Van Duc', k + 3)
hex(substr(binary(s), k, 3))
hex(left(binary(s), k))
hex(lpad(binary(s), abs(k)))
hex(rpad(binary(s), 20, binary(u)))
lpad(binary(s), 7, u)
hex(overlay(binary(s) PLACING x'ff00' FROM 2 FOR n))
array(length(binary(s)), octet_length(binary(s)), bit_length(binary(s)))
array(contains(binary(s), x'bb'), startswith(binary(s), binary(u)), endswith(binary(s), x'63'))
upper(binary(u))
btrim(binary(s), binary(u))
hex(elt(n, binary(s), x'ff'))
hex(encode(s, 'ISO-8859-1'))
hex(encode(s, 'US-ASCII'))
~hex(encode(s, 'UTF-16'))
~decode(encode(s, 'UTF-16LE'), 'utf-16le')
decode(binary(s), 'ISO-8859-1')
decode(binary(s), 'US-ASCII')
~decode(substr(binary(s), 1, 5), 'UTF-8')
hex(try_to_binary(s, 'base64'))
hex(try_to_binary(s))
hex(to_binary(hex(s)))
~hex(to_binary(s, 'base64'))
format_string('%2$s %1$8s|%1$-8s|%s%n', s, k)
~format_string('%.3s', s)
-- Patterns
~s LIKE concat(u, '\\%')
~s LIKE concat('%!', u, '%') ESCAPE '!'
~s RLIKE concat('^', u, '+')
~s RLIKE concat('(?i)[A-H]', u)
~regexp_extract(s, concat('(\\w)', u, '(x)?'), 1)
~regexp_extract_all(s, concat('(.)', u))
~regexp_count(s, u)
~regexp_substr(s, concat(u, '.'))
~regexp_replace(s, u, '-')
~regexp_replace(s, '[a-e]', u)
~split(s, u)
~regexp_replace(s, '^.|l', '<$0>', 3)
~regexp_extract_all(s, '(\\d+)?', 1)
~regexp_count(s, 'a*')
regexp_extract(s, '(?<=[a-z],)\\w+', 0)
regexp_extract(s, '(?i)(?<=H)(.)\\w(?=l+|c)', 1)
regexp_substr(s, '\\w+(?= )')
s RLIKE '^(?!hel|a)'
s RLIKE '(?i)^(?=.*o)(?!.*(world|bar)).{3}'
regexp_replace(s, 'h(?i)E|(?-i:W)O', '_')
regexp_replace(s, '((?i)h)e', '_')
regexp_replace(s, '\\R|\\011|\\pN|\\v', '_')
regexp_replace(s, '\\p{IsLatin}+', '_')
~regexp_replace(s, '.\\Z', '_')
regexp_instr(s, '(l)o', 1)
-- over numbers
format_string('%x %X %o %08x', y, i, h, l)
format_string('%+d|%,012d|%-,15d|%05d', i, l, i, y)
~format_string('%,.2f|%+09.1f|%,.0f', d, d, e)
~format_string('%.3f', f)
luhn_check(l)
-- over numerals
luhn_check(s)
-- over queries
SELECT id, soundex(s) x FROM VALUES
  (0, 'Robert'), (1, 'Tymczak'), (2, 'Pfister'), (3, 'Ashcraft'), (4, 'Hh'), (5, 'a'), (6, 'b-b'),
  (7, 'Wbwb'), (8, '9x') AS t(id, s)
SELECT id, hex(try_to_binary(s, 'base64')) x FROM VALUES
  (0, ''), (1, ' ab cd '), (2, 'ab c='), (3, 'abc'), (4, 'ab'), (5, 'ab='), (6, 'ab=='), (7, 'ab= ='),
  (8, 'ab== '), (9, 'a'), (10, 'abcd='), (11, 'ab==f'), (12, 'a?'), (13, 'QUJD\nREVG') AS t(id, s)
SELECT id, parse_url(s, 'PROTOCOL') protocol, parse_url(s, 'AUTHORITY') authority, parse_url(s, 'USERINFO') userinfo,
  parse_url(s, 'HOST') host, parse_url(s, 'PATH') path, parse_url(s, 'FILE') file, parse_url(s, 'QUERY') query,
  parse_url(s, 'REF') ref, parse_url(s, 'QUERY', 'id') key, parse_url(s, 'host') unknown FROM VALUES
  (0, NULL), (1, ''), (2, 'https://u:p@shop.example:8080/a/b%20c?x=1&id=7&id=8#top'),
  (3, 'http://shop.example'), (4, 'http://shop.example?id=#'), (5, 'shop.example/p?pid=1'),
  (6, '//shop.example./p'), (7, 'http://my_shop.example/p'), (8, 'http://192.0.2.1:/'),
  (9, 'http://192.0.2.256/'), (10, 'http://a.1b/'), (11, 'http://7/'),
  (12, 'http://shop.example:99999999999/'), (13, 'http://@shop.example/'), (14, 'http://a@b@c/'),
  (15, 'http://shop.example/a b'), (16, 'http://shop.example/%zz'), (17, 'http://shop.example/bán?id=é[]'),
  (18, 'http://shop.example/[a]'), (19, 'http://shop.example/?a|b'), (20, 'http://bán.example/'),
  (21, 'mailto:a@shop.example?id=1#r'), (22, 'file:///tmp/x'), (23, 'file:/x'), (24, 'http://'),
  (25, 'http://?id=1'), (26, 'http:'), (27, '1a:b'), (28, ':a'), (29, 'a/b:c'),
  (30, 'http://shop.example/#a#b'), (31, '?id=1') AS t(id, s)
