// Changes that bear on rows of other times. Each table is compared with its template, run on all time by plain DuckDB.
import { join } from "node:path";
import { expect, it } from "vitest";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { createLake, IN_RANGE } from "./lake.ts";

const DAYS = Array.from(
  { length: 20 },
  (_, at) => `${at + 1},2025-01-${String(at + 1).padStart(2, "0")} 10:00:00,a,10,1`,
);
const [START, END] = ["TIMESTAMP '{{ start_utc }}'", "TIMESTAMP '{{ end_utc }}'"];
const sums = (where) =>
  `(SELECT ts::DATE AS t, sum(amount)::INT AS n FROM $orders WHERE ${where} GROUP BY 1)`;
const LATE = "99,2025-01-05 11:00:00,a,700,1";
const NEWEST = `FROM $orders WHERE ${IN_RANGE} QUALIFY row_number() OVER (PARTITION BY id ORDER BY v DESC) = 1`;

const CASES = {
  "a moving sum that reads its own history": {
    sql: `FROM (SELECT t, (sum(n) OVER (ORDER BY t RANGE INTERVAL 6 DAY PRECEDING))::INT AS n
          FROM ${sums(`ts >= ${START} - INTERVAL 6 DAY AND ts < ${END}`)}) WHERE t >= ${START}`,
    late: [LATE],
  },
  "a running total that is filtered afterwards": {
    sql: `FROM (SELECT t, (sum(n) OVER (ORDER BY t))::INT AS n FROM ${sums("TRUE")}) WHERE t >= ${START} AND t < ${END}`,
    late: [LATE],
  },
  "a month to date by a join": {
    sql: `SELECT d.t, sum(m.n)::INT AS n FROM ${sums(IN_RANGE)} d
          JOIN ${sums(`ts >= date_trunc('month', ${START}) AND ts < ${END}`)} m ON m.t <= d.t GROUP BY 1`,
    late: [LATE],
  },
  "a refund of an old order": {
    sql: `SELECT o.ts AS t, o.amount - coalesce(r.amount, 0) AS n FROM $orders o LEFT JOIN $refunds r USING (id)
          WHERE o.ts >= ${START} AND o.ts < ${END}`,
    refund: "10,2025-01-20 12:00:00,a,10,1",
  },
  "the row before a rare key's": {
    sql: `SELECT ts AS t, amount - lag(amount) OVER (PARTITION BY k ORDER BY ts) AS n FROM $orders WHERE ${IN_RANGE}`,
    first: ["50,2025-01-12 11:00:00,b,9,1", "51,2025-01-01 11:00:00,c,1,1"],
    late: ["52,2025-01-02 11:00:00,b,7,1"],
    then: ["53,2025-01-20 11:00:00,c,5,1"],
  },
  "an older version that QUALIFY leaves out": {
    sql: `SELECT ts AS t, id, v ${NEWEST}`,
    options: { keys: "id" },
    late: ["15,2025-01-02 11:00:00,a,500,0"],
    then: ["3,2025-01-20 11:00:00,a,500,0"],
  },
  "versions of a key on two days, by replace-range": {
    sql: `SELECT ts AS t, id, v FROM $orders WHERE ${IN_RANGE}`,
    rebuilt: `SELECT ts AS t, id, v ${NEWEST}`,
    options: { strategy: "replace-range", keys: "id", latest_by: "v" },
    late: ["3,2025-01-20 11:00:00,a,70,2", "15,2025-01-02 11:00:00,a,500,0"],
  },
};

it.each(Object.keys(CASES))("equals a rebuild with %s", async (name) => {
  const { sql, rebuilt = sql, options, first = [], late = [], then, refund } = CASES[name];
  const lake = await createLake({ inProcess: true });
  const add = (table, lines) => lake.write(`${table}.csv`, [lake.read(`${table}.csv`), ...lines].join("\n"));
  for (const table of ["orders", "refunds"]) {
    lake.write(`${table}.csv`, "id,ts,k,amount,v");
    await lake.add(table, `FROM '${table}.csv'`, { time_column: "ts" });
  }
  add("orders", [...DAYS, ...first]);
  add("refunds", ["1,2025-01-01 12:00:00,a,1,1"]);
  await lake.add(
    "t",
    sql.replace(/\$(\w+)/g, (_, table) => lake.path(table)),
    { time_column: "t", ...options },
  );
  await lake.load();

  const whole = rebuilt
    .replace(/\$(\w+)/g, (_, table) => `'${join(lake.home, table)}.csv'`)
    .replaceAll("{{ start_utc }}", "2000-01-01")
    .replaceAll("{{ end_utc }}", "2100-01-01");
  const texts = (from) => `SELECT CAST(x AS TEXT) FROM (${from}) x ORDER BY 1`;
  if (refund) add("refunds", [refund]);
  for (const lines of then ? [late, then] : [late]) {
    add("orders", lines);
    await lake.load();
    expect(await lake.select(texts(`FROM ${lake.path("t")}`))).toEqual(await plainDuckdb(texts(whole)));
  }
});
