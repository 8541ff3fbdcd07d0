// Random queries over a table of histories-tables.ts. Each gives one text column, `line`.
import { PARTS, timeText } from "./histories-tables.ts";

/** Text that differs between the dialects, until `inDialect` picks one side. */
const either = (duckdb, spark) => `«${duckdb}¦${spark}»`;
const inDialect = (sql, dialect) => sql.replace(/«(.*?)¦(.*?)»/g, dialect === "duckdb" ? "$1" : "$2");

const line = (...values) =>
  `concat_ws('|', ${values.map((value) => `coalesce(CAST(${value} AS STRING), '~')`).join(", ")}) AS line`;

function wholeRow(table) {
  const values = table.columns.flatMap(({ role, name }) => {
    const column = `a.${name}`;
    if (role === "ts") return either(`epoch_us(${column})`, `unix_micros(${column})`);
    if (role === "list") return either(`array_to_string(${column}, ',')`, `array_join(${column}, ',')`);
    if (role === "pairs") return `${column}['k']`;
    if (role === "box") return table.structFields.map((field) => `${column}.${field}`);
    return column;
  });
  return line("a.id", ...values);
}

/** Makes conditions on the table under an alias. `zone` is the hours by which DuckDB's session is ahead of UTC. */
function conditions(table, dialect, zone, timesOnly = false) {
  const { pick, oneIn, below } = table.random;
  const time = () => timeText(table.instant());
  const offset = `${zone < 0 ? "-" : "+"}0${Math.abs(zone)}:00`;
  // Spark is given the typed value that DuckDB's dialect means, and Spark's dialect as it stands.
  const meaning = (written, typed) => (dialect === "spark" ? written : either(written, typed));

  const compare = (
    column,
    literal,
    texts,
    operators = ["=", "<", "<=", ">", ">=", "BETWEEN", "IN", "range", "<>"],
  ) => {
    const [low, high] = texts.sort().map(literal);
    const operator = pick(operators);
    if (operator === "BETWEEN") return `${column} ${oneIn(6) ? "NOT " : ""}BETWEEN ${low} AND ${high}`;
    if (operator === "IN") return `${column} ${oneIn(6) ? "NOT " : ""}IN (${low}, ${high})`;
    if (operator === "range") return `(${column} >= ${low} AND ${column} < ${high})`;
    const value = pick([low, high]);
    return oneIn(5) ? `${value} ${operator} ${column}` : `${column} ${operator} ${value}`;
  };
  const named = (alias, role) => `${alias}.${table.column(role).name}`;
  const dates = () => [time().slice(0, 10), time().slice(0, 10)];

  const onTimestamp = (alias) => {
    const column = named(alias, "ts");
    if (oneIn(8)) {
      const day = either(`CAST(${column} AS DATE)`, `CAST(${column} + INTERVAL ${zone} HOURS AS DATE)`);
      return compare(day, (text) => `DATE '${text}'`, dates());
    }
    const literal = pick([
      (text) => meaning(`'${text}'`, `TIMESTAMP '${text}${offset}'`),
      (text) => meaning(`TIMESTAMP '${text}'`, `TIMESTAMP '${text}${offset}'`),
      (text) => either(`TIMESTAMPTZ '${text}+00:00'`, `TIMESTAMP '${text}+00:00'`),
      (text) => meaning(`'${text}+07:00'`, `TIMESTAMP '${text}+07:00'`),
      (text) => meaning(`DATE '${text.slice(0, 10)}'`, `TIMESTAMP '${text.slice(0, 10)} 00:00:00${offset}'`),
      (text) => meaning(`'${text.slice(0, 10)}'`, `TIMESTAMP '${text.slice(0, 10)} 00:00:00${offset}'`),
    ]);
    return compare(column, literal, [time(), time()]);
  };
  const onDate = (alias) => {
    const column = named(alias, "d");
    if (oneIn(4)) return compare(column, (text) => `TIMESTAMP '${text}'`, [time(), time()]);
    const typed = (text) => `DATE '${text}'`;
    return compare(column, pick([typed, (text) => meaning(`'${text}'`, typed(text))]), dates());
  };
  const onPart = (alias) => {
    const role = pick(Object.keys(PARTS));
    const column = named(alias, role);
    const texts = [time(), time()].map((text) => text.slice(...PARTS[role]));
    const quoted = (text) => `'${text}'`;
    if (table.column(role).type !== "STRING")
      return compare(column, pick([Number, (text) => meaning(quoted(text), Number(text))]), texts);
    if (!oneIn(3)) return compare(column, quoted, texts);
    // DuckDB's dialect compares text with a number for equality only.
    const operators = dialect === "duckdb" ? ["=", "IN"] : undefined;
    return compare(meaning(column, `CAST(${column} AS INT)`), Number, texts, operators);
  };
  const dayRanges = (alias) => {
    const midnight = Date.parse(pick(table.midnights)) * 1000;
    const ranges = [
      [timeText(midnight - 1), "17", "23"],
      [timeText(midnight), "00", "16"],
    ].map(([text, first, last]) => {
      const day = ["year", "month", "day"].map(
        (role) => `${named(alias, role)} = '${text.slice(...PARTS[role])}'`,
      );
      return `(${day.join(" AND ")} AND ${named(alias, "hour")} BETWEEN '${first}' AND '${last}')`;
    });
    return `(${ranges.join(" OR ")})`;
  };
  const onNull = (alias) => `${named(alias, pick(["ts", "d", "day", "hour"]))} IS ${pick(["", "NOT "])}NULL`;
  const onOther = (alias) => `${named(alias, "n")} > ${below(6) - 2}`;

  const onPeriod = (alias) => pick([onTimestamp, onTimestamp, onDate, onPart, dayRanges])(alias);
  return (alias) => {
    if (timesOnly) return pick([onTimestamp, onTimestamp, onDate])(alias);
    if (oneIn(2)) return onPeriod(alias);
    if (oneIn(6)) return `NOT (${onPeriod(alias)})`;
    return `(${onPeriod(alias)} ${pick(["AND", "OR"])} ${pick([onPeriod, onPeriod, onNull, onOther])(alias)})`;
  };
}

/** `$TABLE` and `$VIEW` stand for names. A shape gives a query, or `[set-up, query, Spark's query without set-up]`. */
function shapes(table, where) {
  const { pick } = table.random;
  const row = wholeRow(table);
  const pair = line("a.id", "b.id");
  const [year, month, day, hour, d, n] = ["year", "month", "day", "hour", "d", "n"].map(
    (role) => table.column(role).name,
  );
  const join = pick(["JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"]);
  const plain = (source) => `SELECT ${row} FROM ${source} a WHERE ${where("a")}`;
  const filtered = () => `SELECT * FROM $TABLE s WHERE ${where("s")}`;
  const twice = (source) =>
    `SELECT ${pair} FROM ${source} a ${join} (SELECT * FROM ${source} s WHERE ${where("s")}) b ON a.id = b.id + 1
     WHERE ${where("a")}`;
  const over = (select) => plain(`(${select})`);
  const listed = (replacements) =>
    `SELECT id, ${table.columns.map(({ name }) => `${replacements[name] ?? `s.${name}`} AS ${name}`).join(", ")} FROM $TABLE s`;
  const [namespace, shortName] = [table.name.replace(/\.\w+$/, ""), table.name.split(".").at(-1)];
  const renamed = (setUp, name, query) => [setUp, query.replaceAll("$TABLE", name), query];

  return {
    plain: () => plain("$TABLE"),
    "no alias": () =>
      plain("$TABLE")
        .replace("$TABLE a", "$TABLE")
        .replace(/\ba\.(?=\w)/g, ""),
    "filter in ON": () =>
      `SELECT ${pair} FROM $TABLE a ${join} $TABLE b ON a.id = b.id + 1 AND ${where("a")} AND ${where("b")}`,
    "filter after a join": () =>
      `SELECT ${pair} FROM $TABLE a ${join} $TABLE b ON a.id = b.id + 1 WHERE ${where("a")} ${pick(["AND", "OR"])} ${where("b")}`,
    "unmatched rows": () =>
      `SELECT ${pair} FROM $TABLE a ${join} $TABLE b ON a.id = b.id + 1 WHERE b.${d} IS NULL OR ${where("b")}`,
    "semi or anti join": () =>
      `SELECT ${row} FROM $TABLE a ${pick(["SEMI", "ANTI"])} JOIN $TABLE b ON a.id = b.id + 1 AND ${where(pick(["a", "b"]))}`,
    USING: () =>
      `SELECT ${pair} FROM $TABLE a ${join} (${filtered()}) b USING (${d})
       WHERE ${d} ${pick(["<", ">=", "="])} DATE '${pick(table.midnights)}'`,
    EXISTS: () =>
      `SELECT ${row} FROM $TABLE a WHERE ${pick(["", "NOT "])}EXISTS (SELECT 1 FROM $TABLE b WHERE a.id = b.id + 1 AND ${where("b")})`,
    "scalar subquery": () =>
      `SELECT ${line("a.id", "(SELECT count(*) FROM $TABLE)")} FROM $TABLE a WHERE ${where("a")}`,
    subquery: () => over(filtered()),
    "set operation": () =>
      `SELECT ${line("id")} FROM (SELECT id FROM (${filtered()}) x ${pick(["UNION ALL", "EXCEPT", "INTERSECT"])} SELECT id FROM (${filtered()}) y) z`,
    "filter over a union": () =>
      over(`SELECT * FROM $TABLE UNION ALL ${listed({ [day]: `s.${month}`, [month]: `s.${day}` })}`),
    "WITH used twice": () => `WITH w AS (${pick(["SELECT * FROM $TABLE", filtered()])}) ${twice("w")}`,
    "LIMIT inside": () => over("SELECT * FROM $TABLE ORDER BY id DESC LIMIT 12"),
    "LIMIT outside": () => `${plain("$TABLE")} ORDER BY a.id LIMIT 5`,
    window: () =>
      `SELECT ${line("a.id", "a.place")} FROM (SELECT *, row_number() OVER (${pick(["", `PARTITION BY ${day}`])} ORDER BY id) AS place FROM $TABLE) a
       WHERE ${where("a")}`,
    grouped: () => {
      const keys = [year, month, day, hour, d, table.column("ts").name].join(", ");
      return `SELECT ${line(`a.${day}`, "a.tally", "a.total")} FROM (SELECT ${keys}, max(${n}) AS ${n}, count(*) AS tally, sum(id) AS total
        FROM $TABLE s GROUP BY ${pick([keys, `ROLLUP (${keys})`])}) a WHERE a.${day} IS NULL OR ${where("a")}`;
    },
    "swapped names": () => over(listed({ [day]: `s.${hour}`, [hour]: `s.${day}` })),
    "computed under the same name": () =>
      over(
        listed({ [d]: either(`s.${d} + 1`, `date_add(s.${d}, 1)`), [day]: `coalesce(s.${day}, s.${month})` }),
      ),
    "temp view": () => {
      const [view, query] = [pick(["SELECT * FROM $TABLE", filtered()]), pick([plain, twice])("recent")];
      return [`CREATE TEMP VIEW recent AS ${view}`, query, `WITH recent AS (${view}) ${query}`];
    },
    "stored view": () => pick([plain, twice])("$VIEW"),
    USE: () => renamed(`USE ${namespace}`, shortName, pick([plain, twice])("$TABLE")),
    "dimension name": () => renamed("", "short_name", plain("$TABLE")),
  };
}

/** The text of a view for Spark to store. */
export const randomView = (table) =>
  inDialect(`SELECT * FROM $TABLE s WHERE s.id % 2 = 0 OR ${conditions(table, "spark", 0)("s")}`, "spark");

/** Every shape once, and more of the plain one. */
export const randomCases = (table, plainCount) =>
  [...Object.keys(shapes(table, () => "")), ...Array(plainCount).fill("plain")].map((shape) =>
    randomCase(table, shape),
  );

/** Plain queries with one comparison of the timestamp or the date. */
export const randomRanges = (table, count) =>
  Array.from({ length: count }, () => randomCase(table, "plain", true));

function randomCase(table, shape, timesOnly) {
  const { pick } = table.random;
  const dialect = pick(["duckdb", "spark"]);
  const zone = dialect === "duckdb" ? pick([0, 0, 7, -5]) : 0;
  const made = shapes(table, conditions(table, dialect, zone, timesOnly))[shape]();
  const [setUp, query, onSpark] = Array.isArray(made) ? made : ["", made, made];
  // The signs of these zones' names are the reverse of their offsets.
  const setZone = zone && `SET TimeZone = 'Etc/GMT${zone > 0 ? "-" : "+"}${Math.abs(zone)}'`;
  const sql = [setZone, setUp, query].filter(Boolean).join(";\n");
  return { shape, dialect, sql: inDialect(sql, dialect), onSpark: inDialect(onSpark, "spark") };
}
