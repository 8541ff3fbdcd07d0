import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { createLake, fromRows, IN_RANGE } from "./lake.ts";
import { hours, withParent } from "./readings.ts";

const csv = (lines) => ["k,ts,v", ...lines].join("\n");
const REBUILD = ["--mode", "full", "--load-strategy", "overwrite"];

/** Eleven days in a file each, all loaded. Then all files but the last are moved away. */
async function withFilesMovedAway(sql, options) {
  const lake = await createLake({ inProcess: true });
  for (let day = 1; day <= 11; day++) lake.write(`inbox/${day}.csv`, csv(hours(day, day + 1)));
  await lake.add("t", sql, { time_column: "ts", keys: ["k", "ts"], ...options });
  await lake.load();
  for (let day = 1; day <= 10; day++) rmSync(join(lake.home, `inbox/${day}.csv`));
  return { ...lake, count: () => lake.shown("t", "count(*)") };
}

it.each(["", `WHERE ${IN_RANGE}`])(
  "refuses to replace a day whose file is gone with one late row, until told how %s",
  async (where) => {
    const lake = await withFilesMovedAway(`FROM 'inbox/*.csv' ${where}`);
    lake.write("inbox/12.csv", csv(hours(12, 13)));
    await lake.load();
    lake.write("inbox/late.csv", csv(["a,2025-01-05 10:30:00,1"]));
    expect((await lake.tryLoad()).t).toMatchObject({
      error_code: "MISSING_FILES",
      message: expect.stringMatching(/24 row.*"upsert".*--force/),
    });
    await lake.query(`UPDATE etl_job SET options = options || '{"strategy": "upsert"}'`);
    await lake.load();
    expect(await lake.count()).toBe("289");
  },
);

it("says that the rows of files that are gone cannot follow an edited dimension", async () => {
  const lake = await withFilesMovedAway("FROM 'inbox/*.csv'", { strategy: "upsert" });
  await lake.add("rates", "SELECT 1 AS rate");
  lake.edit("t", `SELECT k, ts, v * rate AS v FROM 'inbox/*.csv', ${lake.path("rates")}`);
  await lake.load();
  lake.write("inbox/12.csv", csv(hours(12, 13)));
  expect((await lake.load()).t.message).not.toContain("files are gone");
  lake.edit("rates", "SELECT 2 AS rate");
  expect((await lake.load()).t.message).toMatch(
    /rows from 2025-01-01 until 2025-01-11 keep their old values, since their files are gone .*--start 2025-01-01/,
  );
  expect(await lake.shown("t", "sum(v)")).toBe(String(240 + 2 * 48));
});

it("keeps a sum whose file was first emptied and then moved away", async () => {
  const lake = await createLake({ inProcess: true });
  for (const day of [1, 2]) lake.write(`inbox/${day}.csv`, csv(hours(day, day + 1)));
  const source = "read_csv('inbox/*.csv', header = true, columns = {k: 'TEXT', ts: 'TIMESTAMP', v: 'INT'})";
  await lake.add("t", `SELECT date_trunc('month', ts) AS month, sum(v) AS v FROM ${source} GROUP BY 1`, {
    time_column: "month",
  });
  await lake.load();
  for (const day of [1, 2]) lake.write(`inbox/${day}.csv`, csv([]));
  await lake.tryLoad();
  rmSync(join(lake.home, "inbox/1.csv"));
  lake.write("inbox/2.csv", csv(hours(2, 3)));
  expect((await lake.tryLoad()).t.error_code).toBe("MISSING_FILES");
  expect(await lake.shown("t", "v")).toBe("48");
});

it("takes files with only a header for an empty source, not for new types", async () => {
  const lake = await createLake({ inProcess: true });
  lake.write("in.csv", csv(hours(1, 5)));
  await lake.add("t", `FROM 'in.csv' WHERE ${IN_RANGE}`, { time_column: "ts", strategy: "replace-range" });
  await lake.load();
  lake.write("in.csv", csv([]));
  expect((await lake.tryLoad()).t.error_code).toBe("EMPTY_RESULT");
  expect(await lake.shown("t", "count(*)")).toBe("96");
});

it("counts the look-back of an upsert as old logic after an edit, since it deletes nothing there", async () => {
  const lake = await withParent(hours(1, 11), `FROM $ WHERE ${IN_RANGE}`, {
    time_column: "ts",
    keys: ["k", "ts"],
    strategy: "upsert",
  });
  lake.edit("t", `FROM ${lake.path("parent")} WHERE ${IN_RANGE} AND hour(ts) > 0`);
  expect((await lake.load()).t.message).toContain(
    "--start 2025-01-01 --end 2025-01-10 --load-strategy replace-range",
  );
});

it("asks before a rebuild from what is left in the inbox", async () => {
  const lake = await withFilesMovedAway("FROM 'inbox/*.csv'");
  lake.edit("t", "SELECT k, ts, v::TEXT AS v FROM 'inbox/*.csv'");
  expect((await lake.tryLoad()).t.message).toContain(`daybook load ${lake.schema}.t ${REBUILD.join(" ")}`);
  for (const flags of [REBUILD, ["--mode", "full", "--load-strategy", "replace-range"]]) {
    expect((await lake.run(["load", ...flags])).stderr).toContain(
      "would delete the rows from 2025-01-01 until 2025-01-11",
    );
    expect(await lake.count()).toBe("264");
    lake.edit("t", "FROM 'inbox/*.csv'");
    await lake.query("UPDATE etl_load_state SET state = '{}'");
  }
  expect((await lake.succeed(["load", ...REBUILD, "--yes"])).stderr).toContain(
    "24 added, 0 changed, 264 deleted",
  );
});

it("takes an empty drop folder for no new data, but not a missing one", async () => {
  const lake = await withFilesMovedAway("FROM 'inbox/*.csv'");
  rmSync(join(lake.home, "inbox/11.csv"));
  expect((await lake.load()).t).toMatchObject({
    status: "skipped",
    error_code: "no_new_data",
    error_level: "INFO",
  });
  rmSync(join(lake.home, "inbox"), { recursive: true });
  expect((await lake.tryLoad()).t.status).toBe("failed");
});

it.each([
  ["merge", 0, "72"],
  ["replace-range", 1, "24"],
])("loses nothing by %s over a file a day, also on an old date", async (strategy, code, count) => {
  const lake = await createLake({ inProcess: true });
  for (const day of [1, 2, 3]) lake.write(`in/2025-01-0${day}.csv`, csv(hours(day, day + 1)));
  await lake.add("t", "FROM 'in/{{ date_str }}.csv'", { time_column: "ts", strategy });
  await lake.succeed(["1", "2025-01-02"]);
  for (const day of [3, 1]) expect((await lake.run(["1", `2025-01-0${day}`])).code).toBe(code);
  expect(await lake.shown("t", "count(*)")).toBe(count);
});

it("does not let a bare header eat the table", async () => {
  const lake = await createLake();
  lake.write("in.csv", csv(hours(1, 10)));
  const types = "{k: 'TEXT', ts: 'TIMESTAMP', v: 'INT'}";
  await lake.add("t", `FROM read_csv('in.csv', header = true, columns = ${types}) WHERE ${IN_RANGE}`, {
    time_column: "ts",
    strategy: "replace-range",
  });
  await lake.load();
  lake.write("in.csv", csv([]));
  for (let night = 0; night < 3; night++) expect((await lake.tryLoad()).t.error_code).toBe("EMPTY_RESULT");
  expect(await lake.shown("t", "count(*)")).toBe("216");
});

it("keeps the history that a source with a short memory drops", async () => {
  const lake = await createLake({ env: { CATALOG_OWN_TYPE: "duckdb", CATALOG_OWN_URI: "own.duckdb" } });
  const keep = (from, until) =>
    plainDuckdb(
      `CREATE OR REPLACE TABLE s AS FROM range(TIMESTAMP '2025-01-${from}', TIMESTAMP '2025-01-${until}', INTERVAL 1 HOUR) r(ts)`,
      join(lake.home, "own.duckdb"),
    );
  await lake.add("t", `SELECT ts::DATE AS d, count(*) AS n FROM own.main.s WHERE ${IN_RANGE} GROUP BY 1`, {
    time_column: "d",
    strategy: "replace-range",
  });
  for (const [from, until] of [
    ["01", "10"],
    ["02 12:00", "11"],
    ["03 12:00", "12"],
  ]) {
    await keep(from, until);
    await lake.load();
  }
  expect(await lake.shown("t", "count(*), min(n)")).toBe("11:24");
});

it("empties a table without a time only with --force", async () => {
  const lake = await createLake();
  await lake.add("t", "SELECT 1 AS id, 1 AS amount");
  await lake.load();
  lake.edit("t", "SELECT 1 AS id, 1 AS amount WHERE false");
  expect((await lake.tryLoad()).t.error_code).toBe("EMPTY_RESULT");
  expect([(await lake.load({ force: true })).t.status, await lake.shown("t")]).toEqual(["success", ""]);
});

it("warns of keys that identify no row, and deletes none by them", async () => {
  const lake = await createLake();
  await lake.add(
    "t",
    fromRows([
      [1, "01 10:00:00", 1],
      [1, "09 10:00:00", 2],
    ]),
    { time_column: "ts", keys: "id" },
  );
  await lake.load();
  expect((await lake.load({ force: true })).t.message).toContain("occur more than once");
  expect(await lake.shown("t")).toBe("1:1 1:2");
});

it.each(["'{{ date_str }}'", "uuid()", "now() AT TIME ZONE 'Asia/Tokyo'", "'{{ now_utc }}'::DATE"])(
  "appends the look-back once with a column %s",
  async (expression) => {
    const lake = await withParent(hours(1, 5), `SELECT *, ${expression} AS extra FROM $ WHERE ${IN_RANGE}`, {
      time_column: "ts",
      strategy: "append",
    });
    await lake.succeed(["1", "2025-01-05"]);
    await lake.arrive(...hours(5, 6));
    expect(await lake.shown("t", "count(*)")).toBe("120");
  },
);

it("deletes a bad range of one key on request, and its readers follow", async () => {
  const lake = await withParent(
    [...hours(1, 10), ...hours(1, 10, "b")],
    `SELECT ts::DATE AS d, k, count(*) AS n FROM $ WHERE ${IN_RANGE} GROUP BY ALL`,
    { time_column: "d", keys: ["d", "k"], strategy: "upsert" },
  );
  await lake.add(
    "u",
    `FROM ${lake.path("t")} WHERE d >= '{{ start_date }}' AND d <= '{{ end_date }}' AND k = 'a'`,
    { time_column: "d" },
  );
  await lake.load();
  expect((await lake.run(["load", "parent", "--delete"])).code).toBe(2);
  const { stdout } = await lake.succeed([
    "load",
    "parent",
    "--start",
    "2025-01-02",
    "--end",
    "2025-01-03",
    "--key",
    "k=a",
    "--delete",
  ]);
  expect(stdout).toContain("deleted 48 row(s)");
  await lake.load({}, ["t", "u"]);
  expect([await lake.shown("t", "count(*)"), await lake.shown("u", "count(*)")]).toEqual(["16", "7"]);
});

it("refuses a second job for one table", async () => {
  const lake = await createLake({ inProcess: true });
  await lake.add("sales", "SELECT 1 AS id, 1 AS amount");
  const added = await lake.run([
    "jobs",
    "add",
    "2",
    "SALES",
    "sales.sql",
    "--kind",
    "load",
    "--schema",
    lake.schema,
  ]);
  expect([added.code, added.stderr]).toEqual([2, expect.stringContaining("job 1 fills")]);
  await lake.add("Sales", "SELECT 2 AS id, 2 AS amount");
  for (const command of ["check", "load"]) expect((await lake.run([command])).code).toBe(1);
  expect(await lake.shown("sales")).toBe("1:1");
});
