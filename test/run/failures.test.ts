import { describe, expect, it } from "vitest";
import { freePort } from "../support/free-port.ts";
import { childrenOf, ENDLESS_QUERY, eventually, isAlive, untilWriting } from "../support/processes.ts";
import { createProject } from "../support/project.ts";

const DAY = ["1", "2025-01-15"];

describe("a job that fails", () => {
  it("is logged at its step with cause and stack, and the next job runs", async () => {
    const project = await createProject();
    const cases = [
      ["kind", "SELECT 1", { kind: "exprot" }, "JOB_INITIALIZATION", /did you mean "export"/],
      ["missing", undefined, {}, "READ_SQL_FILE", /not found; looked for/],
      ["secrets", undefined, { sql_path: "config/.env" }, "READ_SQL_FILE", /\.sql/],
      [
        "latin1",
        Buffer.from("SELECT\n'caf\xE9'", "latin1"),
        {},
        "READ_SQL_FILE",
        /latin1\.sql:2: not valid UTF-8/,
      ],
      ["typo", "SELECT\n{{ dya_utc_7 }}", {}, "RENDER_TEMPLATE", /typo\.sql:2.*did you mean "day_utc_7"/],
      [
        "binder",
        "SET threads = 1;\nSELECT 'ệệệ',\n  nope FROM range(1)",
        {},
        "EXECUTE_SQL",
        /LINE 3: {3}nope FROM range\(1\)\n {10}\^/,
      ],
      ["parser", "\nSELECT 'ệệệ' a b c", {}, "EXECUTE_SQL", /LINE 2: SELECT 'ệệệ' a b c\n {23}\^/],
      [
        "runtime",
        "SELECT 1,\nx::INT FROM (VALUES ('a')) t(x)",
        {},
        "EXECUTE_SQL",
        /Could not convert.*\nLINE 2: x::INT/,
      ],
      ["twins", "SELECT 1 AS id, 2 AS ID", {}, "EXECUTE_SQL", /two columns named "ID"; rename one/],
      ["no_query", "CREATE TABLE t (a INT)", {}, "EXECUTE_SQL", /is not a query/],
      [
        "option",
        "SELECT 1",
        { options: { retention_day: 1 } },
        "JOB_INITIALIZATION",
        /did you mean "retention_days"/,
      ],
      [
        "big_var",
        "SELECT 1",
        { options: '{"vars": {"id": 9007199254740993}}' },
        "JOB_INITIALIZATION",
        /put it in quotes/,
      ],
      ["..", undefined, {}, "JOB_INITIALIZATION", /cannot be a folder's name/],
      ["a/b", undefined, {}, "JOB_INITIALIZATION", /cannot be a folder's name/],
      [
        "slow",
        ENDLESS_QUERY,
        { options: { timeout_seconds: 1 } },
        "EXECUTE_SQL",
        /cancelled after 1 s.*timeout_seconds/,
      ],
      ["blocked", "SELECT 1", {}, "SYNC_LOCAL", /ENOTDIR.*mirror\/blocked/],
    ];
    for (const [name, sql, columns] of cases) await project.addJob(name, sql, columns);
    await project.addJob("fine", "SELECT 1 AS n");
    project.write("mirror/blocked", "a file where the folder should be");

    expect((await project.run(DAY)).code).toBe(1);
    const log = await project.log();
    for (const [index, [table_name, , , operation_type, message]] of cases.entries()) {
      expect(log[index]).toMatchObject({
        table_name,
        operation_type,
        status: "failed",
        error_level: "ERROR",
      });
      expect(log[index].message).toMatch(message);
      expect(log[index].error_traceback).toMatch(/\n {4}at /);
    }
    expect(log.slice(cases.length)).toMatchObject([{ table_name: "fine", status: "success" }]);
    expect(await project.stored()).toEqual(["fine/2025-01-15/_SUCCESS", "fine/2025-01-15/fine.csv"]);
  });

  it("shows no secret in any output or log row", async () => {
    const project = await createProject();
    const { PG_PASSWORD } = project.env;
    await project.addJob("leak", `SELECT error('${PG_PASSWORD}')`);
    const { stdout, stderr } = await project.run(DAY, { LOG_LEVEL: "debug" });
    const everything = stdout + stderr + JSON.stringify(await project.log());
    expect(everything).toContain("error('***')");
    expect(everything).not.toContain(PG_PASSWORD);
  });
});

it("passes no table, macro, variable or setting from one job to the next", async () => {
  const project = await createProject();
  const probe = `SELECT (SELECT count(*) FROM duckdb_tables()) AS tables, getvariable('v') AS v,
    (SELECT count(*) FROM duckdb_functions() WHERE NOT internal) AS macros,
    current_setting('TimeZone') AS zone, current_setting('default_order') AS sorting`;
  await project.addJob("before", probe);
  await project.addJob(
    "messy",
    `CREATE TEMP TABLE a AS SELECT 1; CREATE TABLE b AS SELECT 1; CREATE MACRO m() AS 1;
    SET VARIABLE v = 1; SET GLOBAL TimeZone = 'Asia/Tokyo'; SET GLOBAL default_order = 'DESC'; ${probe}`,
  );
  await project.addJob("checked", "SELECT 1 AS n", { options: { checks: [{ type: "row_count", min: 1 }] } });
  await project.addJob("after", probe);
  await project.succeed(DAY, { TZ: "Asia/Bangkok" });
  expect(project.report("before")).toContain("0||0|UTC|");
  expect(project.report("messy")).toContain("2|1|1|");
  expect(project.report("after")).toBe(project.report("before"));
});

describe("a run that is cut short", () => {
  async function startEndless() {
    const project = await createProject();
    await project.addJob("endless", ENDLESS_QUERY);
    await project.addJob("next", "SELECT 1 AS n");
    const run = project.start(DAY);
    await untilWriting(project);
    return { project, run, engine: childrenOf(run.child.pid)[0] };
  }

  it("stops with exit 3 when the engine crashes", async () => {
    const { project, run, engine } = await startEndless();
    process.kill(engine, "SIGKILL");
    expect((await run.done).code).toBe(3);
    expect(await project.log()).toMatchObject([
      {
        status: "failed",
        operation_type: "EXECUTE_SQL",
        message: expect.stringMatching(/DuckDB process crashed/),
      },
    ]);
    expect(await project.stored()).toEqual([]);
  });

  it.each(["SIGTERM", "SIGINT"])("stops cleanly on %s, sent to the engine too", async (signal) => {
    const { project, run, engine } = await startEndless();
    for (const pid of [engine, run.child.pid]) process.kill(pid, signal);
    expect((await run.done).code).toBe(3);
    expect(await project.log()).toMatchObject([
      { table_name: "endless", status: "interrupted", error_code: signal },
    ]);
    expect([isAlive(engine), project.files(".daybook"), project.files("mirror")]).toEqual([
      false,
      ["staging/.lock"],
      [],
    ]);
  });

  it("takes its engine with it when killed, and the next run logs that and tidies up", async () => {
    const { project, run, engine } = await startEndless();
    run.child.kill("SIGKILL");
    await eventually(() => !isAlive(engine));
    await project.succeed([...DAY, "--only", "next"]);
    expect(await project.log()).toMatchObject([
      { table_name: "endless", status: "interrupted" },
      { status: "success" },
    ]);
    expect(project.files(".daybook/staging")).toEqual([".lock"]);
  });
});

describe("a run that cannot start", () => {
  it.each([
    [{ MINIO_BUCKET: "no-such-bucket" }, /create the bucket, or correct MINIO_BUCKET/],
    [{ MINIO_ACCESS_KEY: "wrong" }, /correct MINIO_ACCESS_KEY/],
    [{ ETL_DATA_EXPORT_PATH: "templates/sales.sql/mirror" }, /cannot write to .*change ETL_DATA_EXPORT_PATH/],
  ])("names the setting behind %j, exits 2 and logs one row", async (env, message) => {
    const project = await createProject({ s3: true });
    await project.addJob("sales", "SELECT error('the query ran')");
    const { code, stderr } = await project.run(DAY, env);
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(await project.log()).toMatchObject([
      { table_name: null, status: "failed", operation_type: "JOB_INITIALIZATION" },
    ]);
  });

  it("exits 3 without its database and 2 on a wrong password, and the next run writes both rows", async () => {
    const project = await createProject();
    const down = await project.run(DAY, { PG_PORT: String(await freePort()), NETWORK_RETRIES: "1" });
    expect([down.code, down.stderr]).toEqual([
      3,
      expect.stringMatching(/cannot reach the job database.*PG_HOST, PG_PORT/),
    ]);
    expect(down.stderr.match(/WARN .*retrying.*/g)).toEqual([
      expect.stringMatching(/the job database: .*ECONNREFUSED.*; retrying \(1 of 1\)$/),
    ]);
    const refused = await project.run(DAY, { PG_PASSWORD: "mistyped" });
    expect(refused.stderr).not.toContain("retrying");
    expect([refused.code, refused.stderr]).toEqual([
      2,
      expect.stringMatching(/correct PG_USER or PG_PASSWORD/),
    ]);

    await project.succeed(DAY);
    const messages = (await project.log()).map(({ message }) => message.split(" ", 3).join(" "));
    expect(messages).toEqual(["cannot reach the", "cannot log in", "there is no"]);
    expect(project.files(".daybook/pending-log")).toEqual([]);
  });
});
