/** Tables of awkward values. Each column is `name type`, and both engines cast each value from its text. */
interface Table {
  columns: string[];
  rows: (string | null)[][];
}

/** Columns side by side. A shorter one starts over, so that its values meet different neighbours. */
function zip(columns: Record<string, (string | null)[]>): Table {
  const lists = Object.values(columns);
  const length = Math.max(...lists.map((list) => list.length));
  return {
    columns: Object.keys(columns),
    rows: Array.from({ length }, (_, row) => lists.map((list) => list[row % list.length])),
  };
}

const values = (text: string, separator: string | RegExp = /\s+/) =>
  text.split(separator).map((value) => (value === "NULL" ? null : value));
const texts = (text: string) => values(text, /\|\n?/);

const grid = (columns: string, rows: string): Table => ({
  columns: columns.split(", "),
  rows: rows
    .trim()
    .split(/\n\s*/)
    .map((row) => texts(row)),
});

export const TABLES: Record<string, Table> = {
  numbers: zip({
    "y tinyint": values("1 -1 0 127 -128 NULL 7"),
    "h smallint": values("2 NULL -3 32767 0 -32768 250 15"),
    "i int": values("7 -7 0 1 -1 2147483647 -2147483648 NULL 15 25 -25 1250 20250115"),
    "j int": values("2 2 0 -3 NULL 1 -1 10 4 100 3"),
    "l bigint": values(
      "10 -10 0 9223372036854775807 -9223372036854775808 NULL 3000000000 1736910245 16777217 9007199254740993 5 -35",
    ),
    "f float": values("1.5 0.1 -2.5 0 NULL 16777216 1e10 NaN 3.14159"),
    "d double":
      values(`2.5 -2.5 0 -0.0 0.1 1.005 2.675 1e7 1e-4 123456789.125 1e19 -1e19 NaN Infinity -Infinity NULL 0.5 3.5
      -0.004 1234567.891 0.285 1e-10 99.995 5.6843418860808015E-14 100 0.49999999999999994 1e100 8.345`),
    "e double": values("2 0 -0.5 3 NULL 0.3 1e3"),
    "m decimal(10,2)": values("1.00 -1.50 0.00 2.50 99999999.99 -99999999.99 NULL 0.05 1234.56 -0.01"),
    "n decimal(18,4)": values(
      "3.0000 0.0000 -7.1250 NULL 99999999999999.9999 0.0001 12345.6789 0.5000 -0.0050",
    ),
    "w decimal(38,18)": values(
      "1.5 -2.25 0 NULL 123456789.123456789123456789 0.000000000000000001 1000000 0.333333333333333333",
    ),
    "v decimal(38,2)": values("100 -0.07 0 12345678901234567890.12 NULL 3"),
    "p decimal(3,3)": values("0.5 -0.125 0 NULL 0.999"),
    "b boolean": values("true false NULL"),
    "s string": texts("1|2.5|-3|abc||NULL| 4 |01|1e2|0|7"),
  }),
  numerals: zip({
    "s string":
      texts(`1|01|+1|-1|1.7|-1.7|.5|5.|.|-|+|-.5| 12 |\t3\n|1 2|1e3|1E-2|1.5e1|5e-1|1e|e1|1d|1.5F|1L|0x1F|1_000|1,000|
abc||NULL|127|128|2147483647|2147483648|-2147483648|9223372036854775807|9223372036854775808|1.005|0.995|99999999.995|
NaN|nan|-NaN|Infinity|-inf|+INF|infinit|1e400|-1e400|1e-400|-0|-0.0|true|T|yes|N|0|FALSE| y |on|1.2.3|--1|\u00a01|1.7a|
000000000000000000000000000000000000000001|0.00000000000000000000000000000000000000000051|12345678901234567890.123456789`),
  }),
  words: zip({
    "s string":
      texts(`hello|Hello World||NULL|  padded  |Nguyễn Văn Đức|a,b,,c,|A - B|it's "q"|back\\slash|100%_x|aaa|😀 ok|
line\nbreak|tab\there|straße|e\u0301a|x1y22z333|a.b.c|HỒ CHÍ MINH|\u00a0nbsp\u00a0|İz|foo_bar-baz qux|,`),
    "u string": texts("l|o||a|NULL|,|ễ|aa| |.|b"),
    "k int": values("1 2 0 -1 3 NULL -2 100 -100 5 -7 4 8"),
    "n int": values("2 0 1 -1 100 3 NULL"),
  }),
  times: zip({
    "d date":
      values(`2025-01-15 2025-01-31 2024-02-29 2023-02-28 2024-12-30 2021-01-03 1970-01-01 1969-12-31 NULL 2025-03-31
      1900-01-01 9999-01-31 2000-02-29 2025-11-02`),
    "e date": values("2025-01-15 2024-11-30 NULL 2025-02-28 2020-06-01"),
    "t timestamp":
      texts(`2025-01-15 03:04:05|2025-01-15 17:00:00|2024-02-29 23:59:59.999999|2025-01-31 00:00:00|NULL|
1970-01-01 00:00:00|1969-12-31 23:59:59.5|2025-03-09 02:30:00|2025-11-02 01:30:00|2024-12-31 12:00:00.12|2025-11-02 06:30:00|
2025-06-30 00:05:09.007|2025-03-31 18:45:00`),
    "z timestamptz": texts(
      "2025-01-14 17:00:00|2025-01-15 16:59:59.999|NULL|2025-01-15 00:00:00|2023-07-04 09:08:07|2025-02-28 03:04:05",
    ),
    "k int": values("1 -1 0 12 NULL -13 31 365 25"),
    "s string": texts("2025-01-15|2025-01-15 03:04:05|2025-1-5|NULL|junk|2025-02-30|2024-02-29|"),
    "r string": texts("Asia/Ho_Chi_Minh|UTC|+07:00|America/New_York|NULL|GMT-3|Asia/Kolkata"),
  }),
  clocks: zip({
    "n timestamp_ntz":
      texts(`2025-01-15 03:04:05|2024-12-20 00:00:22|NULL|2024-02-29 23:59:59.999999|1969-12-31 23:59:59.5|
2025-03-09 02:30:00|2025-11-02 01:30:00|2025-01-31 00:00:00|1900-01-01 12:00:00.12`),
    "m timestamp_ntz": texts("2025-01-15 03:04:05|2025-02-28 17:00:00|2020-06-01 00:00:00|NULL"),
    "t timestamp": texts(
      "2025-01-15 03:04:05|NULL|2024-12-31 12:00:00.12|2025-03-31 18:45:00|1970-01-01 00:00:00",
    ),
    "ym interval year to month": values("1-2 -0-1 0-0 NULL 100-11 -3-0 0-6"),
    "ds interval day to second": texts(
      "1 02:03:04.5|-0 00:00:00.000001|0 00:00:00|400 23:59:59.999999|NULL|-2 12:00:00|0 07:30:00|0 00:01:00",
    ),
    "dd interval day": values("1 -7 NULL 0 365 30"),
    "k int": values("1 -1 0 12 NULL 2 -3"),
  }),
  stamps: zip({
    "s string":
      texts(`2025-01-15|2025-1-5|2025-01|2025|202501|20250115|2025-01-15 03:04:05|2025-01-15T03:04:05|2025-01-15 3:4:5|
2025-01-15 03:04|2025-01-15 03|2025-01-15 03:04:05.123|2025-01-15 03:04:05.123456789|2025-01-15 03:04:05.|2025-01-15T03:04:05Z|
2025-01-15 03:04:05+07:00|2025-01-15 03:04:05.5-0330|2025-01-15 03:04:05 +7|2025-01-15 03:04:05 UTC|2025-01-15 03:04:05 GMT+7|
2025-01-15T03:04Z|2025-01-15 03:04:05 PM|2025-01-15 24:00:00|2025-01-15 23:59:60|2025-02-30|2025-13-01|2025-00-10|2024-02-29|
 2025-01-15 |2025-01-15 junk|2025-01-15T|2025-01-15x|2025/01/15|15/01/2025|15-01-2025|25-01-15|2025-01-|2025-001-15||NULL|abc|
0001-01-01|9999-12-31 23:59:59|1582-10-10|+2025-01-15|2025-01-15  03:04:05|2025-01 03:04:05|2025011503|15 Jan 2025|
20250115030405|20251315|01/15/2025 03:04 PM|2025-01-15T03:04:05.123+07:00|1736910245|2025-01-15 03:04:05+19:00|5/1/2025`),
  }),
  sales: grid(
    "shop string, item string, qty int, price decimal(10,2), weight double, day date, code string, paid boolean, big decimal(20,3)",
    `HN|tea|3|10.50|0.1|2025-01-01|01|true|1.005
     HN|tea|NULL|10.55|0.2|2025-01-02|1|false|2.5
     HN|cà phê|5|NULL|0.3|2025-01-02|2.5|true|NULL
     HCM|tea|-2|7.25|NULL|2025-01-05|x|NULL|-7.125
     HCM|rice|10|0.01|1.7|NULL|NULL|true|99999999999999999.999
     HCM|NULL|10|3.33|2.9|2025-02-01|10|true|0
     NULL|rice|1|99.99|1e7|2025-01-31|3|false|4
     ĐN|NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL
     HN|rice|2147483647|1.00|0.7|2025-01-09|4|true|0.001`,
  ),
  shops: grid(
    "shop string, region string, code int, tags string",
    `HN|North|1|a,b
     HCM|South|10|
     HP|North|NULL|NULL
     NULL|None|3|c`,
  ),
};
