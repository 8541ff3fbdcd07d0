// Weeks of nights over a table that keeps changing. The model is a list of rows, from which each report is worked out here.
import { expect } from "vitest";
import { addDays } from "../../jobs/calendar/dates.ts";
import { killSwitch } from "../load/kill-switch.ts";
import { seededRandom } from "../support/random.ts";

export const RANGE = "ts >= '{{ start_utc }}' AND ts < '{{ end_utc }}'";
const HOUR_MS = 3_600_000;
const FIRST_DAY = "2025-01-27";
const WINDOW = 4;

const timeOf = (day, hour) =>
  new Date(Date.parse(day) + (hour - 7) * HOUR_MS).toISOString().slice(0, 19).replace("T", " ");

/** Rows as a query that DuckDB and Spark both read. */
export function rowsSql(rows) {
  const values = rows.map(({ id, ts, station, amount }) => {
    const parts = ts.split(/[- :]/).slice(0, 4);
    return `(${id}, TIMESTAMP '${ts}', ${station}, ${amount}, '${parts.join("', '")}')`;
  });
  return `SELECT * FROM (VALUES ${values.join(", ")}) v(id, ts, station, amount, year, month, day, hour)`;
}

const REPORTS = {
  trips: {
    sql: ({ table, filter }) => `SELECT id, amount FROM ${table} WHERE ${filter}`,
    of: (rows) => rows.map(({ id, amount }) => `${id}|${amount}`),
  },
  revenue: {
    sql: ({ table, stations, filter }) => `
      WITH period AS (SELECT * FROM ${table} WHERE ${filter})
      SELECT s.station, sum(amount) FROM period JOIN ${stations} s ON s.station = period.station GROUP BY 1`,
    of: (rows) =>
      [...new Set(rows.map(({ station }) => station))].map(
        (station) =>
          `${station}|${rows.reduce((sum, row) => sum + (row.station === station ? row.amount : 0), 0)}`,
      ),
  },
};

/**
 * `source` has the names `table` and `stations`, the report's `filter`, and `apply(changes, rows)`, which brings the
 * tables up to date. Returns how often each thing happened, so that a test can see that its seed tried them.
 */
export async function playNights(project, source, { seed, nights }) {
  const random = seededRandom(seed);
  const env = { RESTATE_DAYS: String(WINDOW), CSV_HEADER: "false" };
  Object.assign(project.env, env);
  for (const [name, { sql }] of Object.entries(REPORTS)) await project.addJob(name, sql(source));
  const kill = await killSwitch(project, ["INSERT ON etl_publication"]);
  const seen = { stale: 0, restated: 0, killed: 0, maintained: 0 };
  let rows = [];
  let nextId = 1;
  /** `report day`, for each whose rows have been touched since it last ran. */
  const touched = new Set();
  let logged = 0;

  function changesOf(night) {
    const newRow = (day, hour) => ({
      id: nextId++,
      day,
      ts: timeOf(day, hour),
      station: random.below(3),
      amount: 1 + random.below(99),
    });
    const [today, changes] = [addDays(FIRST_DAY, night), []];
    const pastDay = () => addDays(today, -1 - random.below(Math.min(night, WINDOW)));
    // The first hours of tomorrow are there already, and share a UTC day with today.
    const added = [3, 6, 7, 23].map((hour) => newRow(today, hour)).concat(newRow(addDays(today, 1), 0));
    if (night > 0 && random.oneIn(3)) added.push(newRow(pastDay(), random.below(24)));
    changes.push({ type: "add", rows: added });
    for (const type of night > 0 ? ["correct", "delete"] : []) {
      const day = pastDay();
      const candidates = rows.filter((row) => row.day === day);
      if (!random.oneIn(3) || candidates.length < 3) continue;
      const row = random.pick(candidates);
      rows = rows.filter((each) => each !== row);
      if (type === "correct") rows.push({ ...row, amount: row.amount + 100 });
      changes.push({ type, rows: [{ ...row, amount: row.amount + 100 }] });
    }
    rows.push(...added);
    for (const { day } of changes.flatMap((change) => change.rows))
      for (const name of Object.keys(REPORTS)) touched.add(`${name} ${day}`);
    const upkeep = ["compact", "expire", "edit stations"].filter(() => night > 0 && random.oneIn(3));
    seen.maintained += upkeep.length;
    return [...changes, ...upkeep.map((type) => ({ type, night }))];
  }

  async function check(today, context, { mayBeStale }) {
    const log = await project.log();
    for (const { table_name, input_date, status } of log.slice(logged))
      if (status === "success") touched.delete(`${table_name} ${input_date}`);
    logged = log.length;
    const { stale } = JSON.parse((await project.run(["status", "--json"])).stdout);
    const flagged = stale.map(({ job_name, input_date }) => `${job_name} ${input_date}`);
    expect(
      flagged.filter((each) => !mayBeStale || !touched.has(each)),
      `${context}: false alarms`,
    ).toEqual([]);
    for (const { changed_tables } of stale) expect(changed_tables, context).toEqual([source.table]);
    seen.stale += flagged.length;

    for (let day = FIRST_DAY; day <= today; day = addDays(day, 1)) {
      for (const [name, report] of Object.entries(REPORTS)) {
        if (flagged.includes(`${name} ${day}`)) continue;
        const lines = project.report(name, day).trimEnd().split("\n");
        expect(lines.sort(), `${context}: ${name} ${day}`).toEqual(
          report.of(rows.filter((row) => row.day === day)).sort(),
        );
      }
    }
  }

  for (let night = 0; night < nights; night++) {
    const today = addDays(FIRST_DAY, night);
    const changes = changesOf(night);
    await source.apply(changes, rows);
    const restates = night === nights - 1 || random.oneIn(3);
    const args = ["1", today, "--catch-up", ...(restates ? ["--restate"] : [])];
    if (random.oneIn(4)) seen.killed += Number(await kill(args, 1 + random.below(restates ? 8 : 4)));
    const { stderr } = await project.succeed(args);
    seen.restated += stderr.split("as edition").length - 1;
    await check(today, `night ${night} (${changes.map(({ type }) => type)})`, { mayBeStale: !restates });
  }
  return seen;
}
