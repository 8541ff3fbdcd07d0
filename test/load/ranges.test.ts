// Templates whose groups the range cuts through, and changes that lie before the look-back.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { createLake, IN_RANGE } from "./lake.ts";
import { hours, withParent } from "./readings.ts";

it("adds late rows to a week's sum, on a Monday and on a Wednesday, and names the option that spares the wider read", async () => {
  const sql = `SELECT date_trunc('week', ts) AS week, count(*) AS n FROM $ WHERE ${IN_RANGE} GROUP BY 1`;
  const lake = await withParent(hours(6, 27), sql, { time_column: "week" });
  expect((await lake.log()).at(-1).message).toContain("options.partition_by");
  await lake.arrive("a,2025-01-06 10:30:00,1", "a,2025-01-15 10:30:00,1");
  expect(await lake.shown("t", "day(week), n")).toBe("13:169 20:168 6:169");
});

it.each([
  ["week", 6, "13:168 20:168 6:169"],
  ["quarter", 15, "1:505"],
])("needs no wider read once partition_by has %s()", async (unit, late, expected) => {
  const sql = `SELECT date_trunc('${unit}', ts) AS d, count(*) AS n FROM $ WHERE ${IN_RANGE} GROUP BY 1`;
  const lake = await withParent(hours(6, 27), sql, { time_column: "d", partition_by: `${unit}(d)` });
  await lake.arrive(`a,2025-01-${String(late).padStart(2, "0")} 10:30:00,1`);
  expect(await lake.shown("t", "day(d), n")).toBe(expected);
  expect((await lake.log()).filter(({ details }) => details.widened)).toEqual([]);
});

it("keeps local days whole from night to night, even if the first night row comes long after the first load", async () => {
  const sql = `SELECT (ts + INTERVAL 7 HOUR)::DATE AS d, count(*) AS n FROM $ WHERE ${IN_RANGE} GROUP BY 1`;
  const byDay = (from, to) => hours(from, to).filter((line) => / 1[01]:/.test(line));
  const lake = await withParent(byDay(1, 6), sql, { time_column: "d" });
  await lake.arrive("a,2025-01-05 20:00:00,1", ...byDay(6, 7));
  for (let day = 7; day < 11; day++) await lake.arrive(...byDay(day, day + 1));
  expect(await lake.shown("t", "n")).toBe("2 2 2 2 2 2 2 2 2 3");
});

it.each(["merge", "replace-range"])(
  "corrects a DATE that is compared with times of another zone, by %s",
  async (strategy) => {
    const sql =
      "SELECT * FROM (SELECT ts::DATE AS d, sum(v)::INT AS n FROM $ GROUP BY 1) WHERE d >= '{{ start_utc }}' AND d < '{{ end_utc }}'";
    const lake = await withParent(hours(1, 10), sql, {
      time_column: "d",
      time_zone: "Asia/Ho_Chi_Minh",
      strategy,
    });
    await lake.arrive("a,2025-01-03 10:30:00,5");
    expect(await lake.shown("t", "n")).toBe(`${"24 ".repeat(8)}29`);
  },
);

it.each([
  ["a moving sum", "ROWS 2 PRECEDING"],
  ["a running total", "ROWS UNBOUNDED PRECEDING"],
])("carries a correction forward through %s", async (_, frame) => {
  const sql = `SELECT d, sum(n) OVER (ORDER BY d ${frame}) AS n FROM (SELECT ts::DATE AS d, sum(v) AS n FROM $ WHERE ${IN_RANGE} GROUP BY 1)`;
  const lake = await withParent(hours(1, 20), sql, { time_column: "d" });
  await lake.arrive("a,2025-01-05 10:30:00,5", ...hours(20, 21));
  await lake.succeed(["verify", "--lake"]);
});

it.each([
  ['{{ changed_keys("k", "s.k") }}', "k", "a:25 b:1"],
  ['{{ changed_keys("k") }}', "upper(k)", "A:25 B:1"],
  ['{{ changed_keys("k") }}', "'all'", "all:26"],
])("gives whole sums with %s and %s AS k", async (filter, key, expected) => {
  const sql = `SELECT ts::DATE AS d, ${key} AS k, count(*) AS n FROM $ s WHERE ${IN_RANGE} AND ${filter} GROUP BY 1, 2`;
  const lake = await withParent([...hours(1, 10), "b,2025-01-02 05:00:00,1"], sql, {
    time_column: "d",
    keys: ["d", "k"],
  });
  await lake.arrive(`${key === "upper(k)" ? "A" : "a"},2025-01-02 10:30:00,1`);
  const rows = await lake.select(`SELECT k, n FROM ${lake.path("t")} WHERE d = '2025-01-02' ORDER BY 1`);
  expect(rows.map((row) => row.join(":")).join(" ")).toBe(expected);
});

it("loads a backfill's last week whole, in chunks too", async () => {
  const lake = await withParent(hours(6, 27), undefined);
  await lake.add(
    "t",
    `SELECT date_trunc('week', ts) AS w, count(*) AS n FROM ${lake.path("parent")} WHERE ${IN_RANGE} GROUP BY 1`,
    { time_column: "w" },
  );
  await lake.load({ start: "2025-01-06 00:00:00", end: "2025-01-15 00:00:00", chunkDays: 2 }, ["t"]);
  expect(await lake.shown("t", "n")).toBe("168 168");
});

it("leaves out the rows of a filter that only has a start, and says so", async () => {
  const lake = await withParent(hours(1, 6), undefined);
  await lake.add("t", `FROM ${lake.path("parent")} WHERE ts >= '{{ start_utc }}'`, { time_column: "ts" });
  const { t } = await lake.load({ start: "2025-01-02 00:00:00", end: "2025-01-03 00:00:00" }, ["t"]);
  expect([t.rows_inserted, t.message]).toEqual([
    24,
    expect.stringContaining("72 row(s) outside the range were left out"),
  ]);
});

it.each([
  ["replace-range", ""],
  ["replace-range", `WHERE ${IN_RANGE}`],
  ["append", `WHERE ${IN_RANGE}`],
])("finds an old late row in a new file, by %s %s", async (strategy, where) => {
  const lake = await createLake();
  lake.write("in/a.csv", ["k,ts,v", ...hours(1, 10)].join("\n"));
  await lake.add("t", `FROM 'in/*.csv' ${where}`, { time_column: "ts", strategy });
  await lake.load();
  lake.write("in/b.csv", "k,ts,v\na,2025-01-02 10:30:00,1");
  const { t } = await lake.load();
  expect([await lake.shown("t", "count(*)"), t.details.counts]).toEqual([
    "217",
    { added: 1, changed: 0, deleted: 0 },
  ]);
});

it("notices a correction that a restored job database knows nothing of", async () => {
  const lake = await withParent(
    hours(1, 10),
    `SELECT ts::DATE AS d, sum(v) AS n FROM $ WHERE ${IN_RANGE} GROUP BY 1`,
    { time_column: "d" },
  );
  const tables = ["etl_table_change", "etl_load_state", "daybook_state"];
  for (const table of tables) await lake.query(`CREATE TABLE saved_${table} AS TABLE ${table}`);
  lake.write("in.csv", `${lake.read("in.csv")}\na,2025-01-02 10:30:00,5`);
  await lake.load({}, ["parent"]);
  for (const table of tables)
    await lake.connect().runScript(`DELETE FROM ${table}; INSERT INTO ${table} TABLE saved_${table}`);
  await lake.load();
  expect(await lake.shown("t", "max(n)")).toBe("29");
});

it("after --key loads the other keys too, and after --start names what was never loaded", async () => {
  const lake = await withParent([...hours(1, 11), ...hours(1, 11, "b")], undefined);
  for (const name of ["keyed", "tried"])
    await lake.add(name, `FROM 'in.csv' WHERE ${IN_RANGE}`, { time_column: "ts" });
  await lake.load({ only: { k: ["a"] } }, ["keyed"]);
  await lake.load({ start: "2025-01-09 00:00:00", end: "2025-01-10 00:00:00" }, ["tried"]);
  const { tried } = await lake.load();
  const [command] = /(?<=run: daybook ).*/.exec(tried.message);
  expect(command).toBe(`load ${lake.schema}.tried --start 2025-01-01 --end 2025-01-06`);
  await lake.succeed(command.split(" "));
  for (const name of ["keyed", "tried"]) expect(await lake.shown(name, "count(*)")).toBe("480");
});

it("says which rows have an edited template's old logic, which verify --lake confirms until they are loaded again", async () => {
  const sql = (factor) =>
    `SELECT ts::DATE AS d, sum(v) * ${factor} / 7 AS n, now() AS at FROM $ WHERE ${IN_RANGE} GROUP BY 1`;
  const lake = await withParent(hours(1, 10), sql(1), { time_column: "d" });
  lake.edit("t", `-- A comment is no edit.\n${sql(1)}`.replace("$", lake.path("parent")));
  expect((await lake.load()).t.error_level).toBe("INFO");
  lake.edit("t", sql(2).replace("$", lake.path("parent")));
  const command = `load ${lake.schema}.t --start 2025-01-01 --end 2025-01-06 --load-strategy replace-range`;
  expect((await lake.load()).t.message).toContain(
    `still have its old logic; to load them again, run: daybook ${command}`,
  );

  cpSync(join(lake.home, ".daybook/lake.duckdb"), join(lake.home, "before"));
  const { code, stdout } = await lake.run(["verify", "--lake"]);
  expect([code, stdout]).toEqual([
    1,
    expect.stringContaining(
      `2025-01-01 to 2025-01-06: 6 row(s), and a rebuild has other values; to mend it: daybook ${command}`,
    ),
  ]);
  expect(lake.read(".daybook/lake.duckdb", null).equals(lake.read("before", null))).toBe(true);
  await lake.succeed(command.split(" "));
  expect((await lake.succeed(["verify", "--lake"])).stdout).toContain(
    "2 table(s) compared, 0 with differences",
  );
});
