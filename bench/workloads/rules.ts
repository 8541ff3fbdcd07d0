import { CASE_FILES, FAILED, keyOf } from "../../test/spark-sql/cases.ts";
import { openDuckDb } from "../../test/spark-sql/duckdb.ts";
import { TABLES } from "../../test/spark-sql/tables.ts";

const ROWS = Number(process.env.RULE_ROWS ?? 1_000_000);
const SIZES = [Math.ceil(ROWS / 10), ROWS];
/** A case is stopped after this long, which is 100 microseconds a row. */
const MOST_MS = Math.max(ROWS / 10, 2000);
/** Ten times the rows should take ten times as long. */
const MOST_GROWTH = 25;

/** The table of an expression, or of a query that names one table once. A join may rightly grow faster than its rows. */
function tableOf({ sql, table }) {
  const names = sql.match(new RegExp(`\\b(${Object.keys(TABLES).join("|")})\\b(?!\\.)`, "gi")) ?? [];
  return table ?? (names.length === 1 ? names[0].toLowerCase() : undefined);
}

/** Runs the translator's test cases on grown copies of their tables, on one thread. `RULE_CASES=math` picks files by a pattern. */
export async function rules() {
  const duck = await openDuckDb();
  const { connection } = duck;
  await connection.run("SET memory_limit = '1GB'; SET temp_directory = ''");
  for (const [name, { rows }] of Object.entries(TABLES)) {
    for (const size of SIZES) {
      await connection.run(`CREATE TABLE ${name}_${size} AS SELECT t.* REPLACE (range::INTEGER AS id)
        FROM range(${size}) JOIN ${name} t ON t.id = range % ${rows.length} ORDER BY range`);
    }
  }

  /** Milliseconds of processor time, which other programs disturb less than the clock. */
  async function timeOf(sql) {
    const before = process.cpuUsage();
    const used = () => Object.values(process.cpuUsage(before)).reduce((user, system) => user + system) / 1000;
    const timer = setInterval(() => used() > MOST_MS && connection.interrupt(), 200);
    await connection.run(sql).finally(() => clearInterval(timer));
    return used();
  }

  async function measure(one, table) {
    const sql = await duck.translate(one.table ? `SELECT ${one.sql} AS x FROM ${table}` : one.sql);
    // Rows on which a case may fail are left out.
    const answers = one.mayFail && one.table ? (await duck.answer(one)).rows : [];
    const failing = answers.flatMap((row, id) => (row === FAILED ? [id] : []));
    const filter = failing.length ? `WHERE id % ${answers.length} NOT IN (${failing})` : "";
    const times = [];
    for (const size of SIZES) {
      const grown = `WITH ${table} AS NOT MATERIALIZED (FROM ${table}_${size} ${filter})`;
      times.push(await timeOf(`${grown} SELECT max(hash(COLUMNS(*))) FROM (${sql})`));
    }
    return { ms: times[1], growth: times[1] / times[0] };
  }

  const [timed, failed] = [[], []];
  for (const { name, cases } of CASE_FILES.filter((file) => file.name.match(process.env.RULE_CASES ?? ""))) {
    for (const one of cases.filter(tableOf)) {
      const label = `${name}: ${keyOf(one).replace(/\s+/g, " ").slice(0, 140)}`;
      await measure(one, tableOf(one)).then(
        (result) => timed.push({ label, ...result }),
        (error) => failed.push(`  ${label}\n      ${error.message.split("\n")[0].slice(0, 140)}`),
      );
    }
  }
  connection.closeSync();

  timed.sort((a, b) => b.ms - a.ms);
  const line = ({ label, ms, growth }) =>
    `${ms.toFixed(0).padStart(7)} ms  x${growth.toFixed(0).padEnd(3)} ${label}`;
  const section = (title, lines) => console.log(`${title}:\n${lines.join("\n") || "  none"}`);
  console.log(
    `\nrules: ${timed.length} cases on ${ROWS} rows; median ${timed[timed.length >> 1]?.ms.toFixed(0)} ms`,
  );
  section("Slowest, with the growth from a tenth of the rows", timed.slice(0, 30).map(line));
  section(
    "Growing faster than the rows",
    timed.filter(({ ms, growth }) => ms > 50 && growth > MOST_GROWTH).map(line),
  );
  section(`Failed, or stopped after ${MOST_MS / 1000} s`, failed);
}
