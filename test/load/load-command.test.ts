import { statSync, utimesSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { ENDLESS_QUERY, eventually, untilWriting } from "../support/processes.ts";
import { killSwitch } from "./kill-switch.ts";
import { createLake, fromRows, IN_RANGE, values } from "./lake.ts";

const ROWS = [
  [1, "01 10:00:00", 1],
  [2, "10 10:00:00", 2],
];
const fileOf = (lake) => `${lake.home}/.daybook/lake.duckdb`;

describe("skipping", () => {
  it("sees a file rewritten with its old size and time, a new file, and changed options", async () => {
    const lake = await createLake();
    const status = async () => (await lake.load()).t.status;
    lake.write("in/a.csv", "id,amount\n1,1\n");
    await lake.add("t", "SELECT *, now() AS loaded_at FROM read_csv('in/*.csv')");
    expect([await status(), await status()]).toEqual(["success", "skipped"]);

    const { atime, mtime } = statSync(`${lake.home}/in/a.csv`);
    lake.write("in/a.csv", "id,amount\n1,2\n");
    utimesSync(`${lake.home}/in/a.csv`, atime, mtime);
    expect([await status(), await lake.shown("t")]).toEqual(["success", "1:2"]);
    lake.write("in/b.csv", "id,amount\n2,2\n");
    expect([await status(), await lake.shown("t")]).toEqual(["success", "1:2 2:2"]);
    await lake.query(`UPDATE etl_job SET options = '{"keys": "id"}'`);
    expect(await status()).toBe("success");
  });

  it("never skips a snapshot that is keyed by the time of the load", async () => {
    const lake = await createLake();
    await lake.add("t", "SELECT 1 AS id, now() AS taken_at", { strategy: "append", time_column: "taken_at" });
    await lake.load();
    await lake.load();
    expect(await lake.shown("t", "id")).toBe("1 1");
  });

  it("sees what another program has done to the DuckDB file", async () => {
    const lake = await createLake();
    await lake.add("a", `FROM ${values(ROWS)}`);
    await lake.add("b", `FROM ${lake.path("a")}`, {}, { depends_on: ["a"] });
    await lake.load();
    await plainDuckdb(`UPDATE ${lake.path("a")} SET amount = 7`, fileOf(lake));
    await lake.query("UPDATE etl_job SET depends_on = NULL");
    await lake.load({}, ["b"]);
    expect(await lake.shown("b")).toBe("1:7 2:7");
    expect((await lake.load({}, ["b"])).b.status).toBe("skipped");
  });
});

describe("bad rows and jobs", () => {
  it.each([
    [fromRows([ROWS[0], ROWS[0]]), { strategy: "upsert", keys: "id" }, "set options.latest_by"],
    [`FROM ${values([[1, null]])}`, { time_column: "ts" }, '1 row(s) have NULL in time_column "ts"'],
    ["SELECT 20251301 AS d", { time_column: "d" }, 'holds "20251301", which is not yyyyMMdd'],
    ["SELECT 1.5 AS d", { time_column: "d" }, "is DECIMAL(2,1); cast it"],
    [fromRows(ROWS), { time_column: "tss" }, 'did you mean "ts"'],
    [fromRows(ROWS), { partition_by: "bucket(4, id)" }, "neither a column nor"],
    [fromRows(ROWS), { catalog: "lak" }, 'did you mean "lake"'],
    ["SELECT 1 AS a, 2 AS A", {}, 'two columns named "A"'],
  ])("refuses %s with %j", async (sql, options, message) => {
    const lake = await createLake();
    await lake.add("t", sql, options);
    expect((await lake.tryLoad()).t).toMatchObject({
      status: "failed",
      message: expect.stringContaining(message),
    });
  });

  it("does not let a view hide a table", async () => {
    const lake = await createLake({ inProcess: true });
    await lake.add("t", "SELECT 1 AS a");
    await lake.load();
    await lake.query("UPDATE etl_job SET kind = 'view'");
    expect((await lake.tryLoad()).t.message).toContain("exists already");
    await lake.succeed(["reset", "t", "--drop", "--yes"]);
    await lake.load();
    expect(await plainDuckdb(`FROM ${lake.path("t")}`, fileOf(lake))).toEqual([["1"]]);
  });
});

it("cuts days in UTC whatever the zone of the machine or the template", async () => {
  const lake = await createLake({ env: { TZ: "America/Los_Angeles" } });
  const template = (amount) => `SET TimeZone = 'Asia/Tokyo';
    SELECT * FROM (VALUES (1, TIMESTAMPTZ '2025-01-04 23:00:00Z', ${amount}), (2, TIMESTAMPTZ '2025-01-05 23:00:00Z', ${amount})) v(id, ts, amount)`;
  await lake.add("t", template(1), { time_column: "ts" });
  await lake.load();
  lake.edit("t", template(2));
  await lake.succeed(["load", "--start", "2025-01-05", "--end", "2025-01-05"]);
  expect(await lake.shown("t")).toBe("1:1 2:2");
});

it("starts an empty table at earliest_start, and spends no chunk on years without rows", async () => {
  const lake = await createLake();
  const rows = [[0, "2020-01-01 00:00:00"], [3, "2021-06-01 00:00:00"], ...ROWS];
  await lake.add("t", fromRows(rows), { time_column: "ts", earliest_start: "2021-01-01", chunk_days: 5 });
  expect((await lake.load()).t.details.chunks).toBe(3);
  expect(await lake.shown("t", "id")).toBe("1 2 3");
});

it("hands changes down to a template in Spark's dialect, with hour partitions and a text key", async () => {
  const lake = await createLake();
  const parts =
    "*, strftime(ts, '%Y') AS year, strftime(ts, '%m') AS month, strftime(ts, '%d') AS day, strftime(ts, '%H') AS hour";
  const bronze = (amount) => `SELECT ${parts} FROM ${values([[1, "01 10:00:00", amount], ROWS[1]])}`;
  await lake.add("a", bronze(1), { time_column: "ts" });
  const daily = `SELECT date_format(ts, 'yyyyMMdd') AS id, sum(amount) AS amount FROM ${lake.path("a")} WHERE {{ period_filter() }} GROUP BY 1`;
  await lake.add("b", daily, { time_column: "id", dialect: "spark" }, { depends_on: ["a"] });
  await lake.load();
  lake.edit("a", bronze(5));
  expect((await lake.load()).b.details.slices).toHaveLength(2);
  expect(await lake.shown("b")).toBe("20250101:5 20250110:2");
});

it("revisits the rows that arrived while a chunked full load stood still", async () => {
  const lake = await createLake();
  const source = (rows) =>
    lake.write("in.csv", ["id,ts", ...rows.map((day, id) => `${id},2025-01-${day} 10:00:00`)].join("\n"));
  await lake.add("t", `FROM 'in.csv' WHERE ${IN_RANGE}`, { time_column: "ts" });
  source([10, 20]);
  const killed = await killSwitch(lake, ["INSERT ON etl_table_change"]);
  expect(await killed(["load", "--mode", "full", "--chunk-days", "1"], 2)).toBe(true);
  source([10, 20, 10]);
  expect((await lake.load({ mode: "full", chunkDays: 1 })).t.message).toContain("resumed");
  await lake.load();
  expect(await lake.shown("t", "id")).toBe("0 1 2");
});

it("hands down an old correction whose load was killed right after its commit", async () => {
  const lake = await createLake();
  const source = (amount) => `FROM ${values([[1, "01 10:00:00", amount], ROWS[1]])}`;
  await lake.add("a", source(1), { time_column: "ts" });
  await lake.add(
    "b",
    `FROM ${lake.path("a")} WHERE ${IN_RANGE}`,
    { time_column: "ts" },
    { depends_on: ["a"] },
  );
  await lake.load();
  lake.edit("a", source(5));
  const killed = await killSwitch(lake, ["INSERT ON daybook_state"]);
  // The run's first write is its clock.
  expect(await killed(["load"], 2)).toBe(true);
  expect([await lake.shown("a"), await lake.shown("b")]).toEqual(["1:5 2:2", "1:1 2:2"]);
  await lake.load();
  expect(await lake.shown("b")).toBe("1:5 2:2");
});

it("appends each chunk once, even if killed between the table's commit and the record of it", async () => {
  const lake = await createLake({ inProcess: true });
  await lake.add("t", fromRows(ROWS), { time_column: "ts", strategy: "append" });
  const backfill = ["load", "--start", "2025-01-01", "--end", "2025-01-10", "--chunk-days", "5"];
  const killed = await killSwitch(lake, ["INSERT ON etl_load_state"]);
  expect(await killed(backfill, 2)).toBe(true);
  expect(await lake.shown("t")).toBe("1:1");
  await lake.succeed(backfill);
  expect(await lake.shown("t")).toBe("1:1 2:2");
});

it("checks a pipeline that was never loaded, then loads it before the export that reads it", async () => {
  const lake = await createLake({ inProcess: true });
  await lake.add("t", fromRows(ROWS), { time_column: "ts" }, { job_type: 3 });
  await lake.add(
    "v",
    `SELECT id, amount * 2 AS twice FROM ${lake.path("t")}`,
    {},
    { kind: "view", depends_on: ["t"] },
  );
  await lake.addJob("report", `SELECT sum(v.twice) AS total FROM ${lake.path("v")}`, {
    depends_on: ["v"],
    options: { dialect: "spark" },
  });
  expect((await lake.succeed(["check"])).stdout).toContain("3 job(s) checked, 0 with errors");
  expect(lake.files(".daybook").filter((name) => name.endsWith(".duckdb"))).toEqual([]);

  expect((await lake.succeed(["1", "2025-01-15"])).stdout).toMatch(/^RUN_ID=[\da-f-]{36}\n/);
  expect(lake.report("report")).toBe("total\n6\n");
  await lake.add("w", `FROM ${lake.path("v")} WHERE id = 2`, {}, { kind: "view" });
  await lake.load();
  const { stdout } = await lake.succeed(["query", `SELECT twice FROM ${lake.path("w")}`, "--format", "csv"]);
  expect(stdout).toBe("twice\n4\n");
});

it("waits for a report of another process to let go of the file", async () => {
  const lake = await createLake();
  await lake.add("t", "SELECT 1 AS id", {}, { job_type: 3 });
  await lake.load();
  await lake.addJob("endless", `${ENDLESS_QUERY} AND range >= (SELECT id FROM ${lake.path("t")})`);
  const report = lake.start(["1"]);
  await untilWriting(lake);

  lake.edit("t", "SELECT 2 AS id");
  const impatient = await lake.run(["load"], { LOCK_WAIT_SECONDS: "0" });
  expect([impatient.code, impatient.stderr]).toEqual([1, expect.stringContaining("raise LOCK_WAIT_SECONDS")]);
  const load = lake.start(["load"]);
  await eventually(async () => (await lake.query("SELECT 1 FROM etl_table_change")).length === 3);
  report.child.kill("SIGTERM");
  expect((await load.done).code).toBe(0);
  expect(await lake.shown("t", "id")).toBe("2");
});

it("compacts a table, lists its loads, and resets one pipeline only after --yes", async () => {
  const lake = await createLake({ inProcess: true });
  await lake.add("a", fromRows(ROWS), { time_column: "ts" });
  await lake.add(
    "b",
    `FROM ${lake.path("a")} WHERE ${IN_RANGE}`,
    { time_column: "ts" },
    { depends_on: ["a"] },
  );
  await lake.add("other", fromRows(ROWS));
  const all = async () => [await lake.shown("a"), await lake.shown("b"), await lake.shown("other")];
  await lake.load();

  expect((await lake.succeed(["maintain", "a"])).stdout).toBe(`${lake.schema}.a: compacted\n`);
  expect((await lake.load()).b.status).toBe("skipped");
  const { loads } = JSON.parse((await lake.succeed(["history", "b", "--json"])).stdout);
  expect(loads).toMatchObject([{ status: "success", rows: 2 }, { status: "skipped" }]);

  expect((await lake.run(["reset", "b", "--pipeline"])).code).toBe(2);
  await lake.succeed(["reset", "b", "--pipeline", "--yes"]);
  expect(await all()).toEqual(["", "", "1:1 2:2"]);
  await lake.load();
  expect(await all()).toEqual(Array(3).fill("1:1 2:2"));
});
