// Templates of every shape, under every strategy, over a source with a random history. The model is a list of rows,
// from which each table is worked out here.
import { DateTime } from "luxon";
import { expect } from "vitest";
import { seededRandom } from "../support/random.ts";
import { killSwitch } from "./kill-switch.ts";
import { IN_RANGE } from "./lake.ts";

const START = DateTime.fromISO("2025-03-21", { zone: "utc" });
const DAYS_A_NIGHT = 3;
const textOf = (time) => time.toFormat("yyyy-MM-dd HH:mm:ss");

/** No shape is told its groups: the load has to find them. */
const sums = (expression, labelOf) => ({
  sql: (from) =>
    `SELECT CAST(${expression} AS TIMESTAMP) AS t, id % 2 AS k, CAST(sum(amount) AS INT) AS amount FROM ${from} s WHERE ${IN_RANGE} GROUP BY 1, 2`,
  keys: ["t", "k"],
  of(rows) {
    const groups = new Map();
    for (const { id, time, amount } of rows) {
      const key = `${textOf(labelOf(time))}:${id % 2}`;
      groups.set(key, (groups.get(key) ?? 0) + amount);
    }
    return [...groups].map(([key, amount]) => `${key}:${amount}`);
  },
});
const byUnit = (unit) => sums(`date_trunc('${unit}', ts)`, (time) => time.startOf(unit));
const rowByRow = (sql, factor = () => 1) => ({
  sql,
  keys: ["k"],
  of: (rows, rate) => rows.map(({ id, time, amount }) => `${textOf(time)}:${id}:${amount * factor(rate)}`),
});

export const SHAPES = {
  rows: rowByRow((from) => `SELECT ts AS t, id AS k, amount FROM ${from} s WHERE ${IN_RANGE}`),
  weeks: byUnit("week"),
  unranged: rowByRow((from) => `SELECT ts AS t, id AS k, amount FROM ${from} s`),
  local_days: sums("CAST(ts + INTERVAL 7 HOUR AS DATE)", (time) => time.plus({ hours: 7 }).startOf("day")),
  hours: byUnit("hour"),
  joined: rowByRow(
    (from, rates) =>
      `SELECT ts AS t, id AS k, amount * rate AS amount FROM ${from} s CROSS JOIN ${rates} r WHERE ${IN_RANGE}`,
    (rate) => rate,
  ),
  months: byUnit("month"),
  quarters: byUnit("quarter"),
};
const STRATEGIES = ["merge", "replace-range", "upsert", "append"];
const NAMED =
  /MISSING_FILES|EMPTY_RESULT|merge keeps rows|append keeps them|lost its oldest rows|their files are gone/;

/**
 * `source` has `from`, the `events` that it can undergo, and `put(rows, night)`, which makes those its rows.
 * With `turn` from 0 to 3, each shape meets each strategy. Returns how often each thing happened.
 */
export async function playHistory(lake, source, { seed, turn, nights, shapes = Object.keys(SHAPES) }) {
  const random = seededRandom(seed);
  const jobs = shapes.map((name, at) => ({
    name,
    ...SHAPES[name],
    strategy: STRATEGIES[(at + turn) % 4],
    held: [],
  }));
  await lake.add("rates", "SELECT 1 AS rate");
  for (const { name, sql, keys, strategy } of jobs)
    await lake.add(name, sql(source.from, lake.path("rates")), { time_column: "t", keys, strategy });
  const kill = await killSwitch(lake);
  const seen = { equal: 0, told: 0, killed: 0 };
  const events = [];
  let [rows, rate, nextId] = [[], 1, 1];

  for (let night = 0; night < nights; night++) {
    const newRow = (hour) => ({
      id: nextId++,
      night,
      time: START.plus({ hours: hour }),
      amount: 1 + random.below(99),
    });
    const firstHour = night * DAYS_A_NIGHT * 24;
    for (let hour = 0; hour < DAYS_A_NIGHT * 24; hour += 2 + random.below(12))
      rows.push(newRow(firstHour + hour));
    if (events.length < 2)
      events.push(
        ...random.shuffled(["late", "corrected", "moved", "deleted", "rate", "killed", ...source.events]),
      );
    const tonight = night > 1 ? events.splice(0, 2) : [];
    if (tonight.includes("away")) for (const each of rows) each.isAway = each.night < night - 1;
    const old = rows.filter((each) => !each.isAway && each.night < night);
    const [row, hour] = [random.pick(old), random.below(firstHour + 1)];
    if (tonight.includes("late")) rows.push(newRow(hour));
    if (tonight.includes("corrected")) row.amount += 100;
    if (tonight.includes("moved")) row.time = START.plus({ hours: hour });
    if (tonight.includes("deleted")) rows = rows.filter((each) => each !== row);
    if (tonight.includes("rate")) lake.edit("rates", `SELECT ${++rate} AS rate`);

    const check = async (given) => {
      await source.put(given, night);
      const logged = (await lake.log()).length;
      if (tonight.includes("killed"))
        seen.killed += Number(await kill(["load"], 1 + random.below(3 * jobs.length)).catch(() => false));
      await lake.tryLoad();
      const log = (await lake.log()).slice(logged);
      for (const job of jobs) {
        const context = `night ${night} (${tonight}), ${job.name} by ${job.strategy}`;
        const said = log
          .filter(({ table_name }) => table_name === job.name)
          .map(({ error_code, message }) => `${error_code} ${message}`)
          .join("\n");
        const held = (await lake.rowsOf(job.name, "CAST(CAST(t AS TIMESTAMP) AS STRING), k, amount"))
          .map((each) => each.join(":"))
          .sort();
        const expected = job.of(rows, rate).sort();
        const lost = job.held.filter((each) => expected.includes(each) && !held.includes(each));
        expect(lost, `${context} lost rows: ${said}`).toEqual([]);

        // These two strategies never delete, so a key that has vanished stays.
        const keyOf = (line) =>
          line
            .split(":")
            .slice(job.keys.length === 1 ? 3 : 0, 4)
            .join();
        const stays = (line) =>
          /upsert|append/.test(job.strategy) &&
          job.held.includes(line) &&
          !expected.some((each) => keyOf(each) === keyOf(line));
        const isEqual = String(held.filter((line) => !stays(line))) === String(expected);
        job.isOff = !isEqual && (NAMED.test(said) || /parent_failed/.test(said) || job.isOff);
        if (!job.isOff)
          expect(
            held.filter((line) => !stays(line)),
            `${context}: ${said}`,
          ).toEqual(expected);
        seen[isEqual ? "equal" : "told"]++;
        job.held = held;
      }
    };
    if (tonight.includes("emptied")) {
      // Tonight's rows are not there yet, so no table can have them. It must only keep what it has.
      for (const job of jobs) job.isOff = true;
      await check([]);
      for (const job of jobs) job.isOff = false;
    }
    await check(rows.filter(({ isAway }) => !isAway));

    // Whoever was told follows the advice: the files come back, and the table is loaded again.
    const off = jobs.filter(({ isOff }) => isOff);
    if (off.length === 0) continue;
    for (const each of rows) each.isAway = false;
    await source.put(rows, night);
    await lake.load(
      { mode: "full", strategy: "replace-range", yes: true },
      off.map(({ name }) => name),
    );
    for (const job of off) Object.assign(job, { isOff: false, held: job.of(rows, rate) });
  }
  return seen;
}

export const valuesOf = (rows) =>
  rows.length === 0
    ? "SELECT 1 AS id, TIMESTAMP '2025-01-01 00:00:00' AS ts, 1 AS amount WHERE 1 = 0"
    : `SELECT * FROM (VALUES ${rows.map(({ id, time, amount }) => `(${id}, TIMESTAMP '${textOf(time)}', ${amount})`)}) v(id, ts, amount)`;

/** A table that Daybook loads, and so knows the changes of. */
export async function loadedSource(lake) {
  await lake.add("bronze", "", {
    time_column: "ts",
    strategy: "replace-range",
    lookback_hours: 2400,
    keys: "id",
  });
  return {
    from: lake.path("bronze"),
    events: ["emptied"],
    put: (rows) => lake.edit("bronze", `${valuesOf(rows)}`),
  };
}
