import { expect, it } from "vitest";
import { createLake, IN_RANGE, values } from "../../load/lake.ts";
import { createProject } from "../../support/project.ts";
import { ICEBERG_FROM_DUCKDB } from "../load/targets.ts";
import { sparkEnv, sparkSql, stack, storeEnv, uniqueName } from "../support/stack.ts";

const DAY = ["1", "2025-01-15"];
const FALLBACK = { SPARK_FALLBACK: "true" };

/** 8.0 where the condition holds, and then DuckDB refuses the value. Otherwise 1.0. */
const refusedIf = (condition) => `cast(if(${condition}, '0x1p3', '1') AS double)`;
const REFUSAL = /Spark SQL that DuckDB cannot run with the same result: a hexadecimal fraction \(0x1p3\)/;

/** Long enough for the upload to have begun when DuckDB comes to the last row. */
const ROWS = 600_000;
const LATE = `SELECT id, id % 2 AS side, ${refusedIf(`id = ${ROWS - 1}`)} AS x FROM range(${ROWS})`;

const oldDeployment = () =>
  createProject({
    inProcess: true,
    postgres: stack.postgres,
    env: { ...storeEnv, ...sparkEnv, COMPAT: "spark", OUTPUT_PATH: uniqueName("fallback") },
  });

it("fails with the refusal itself, or publishes Spark's whole result once", async () => {
  const project = await oldDeployment();
  await project.addJob("plain", LATE);
  await project.addJob("split", LATE, { options: { split_by: "side" } });
  await project.addJob("checked", LATE, { options: { checks: [{ type: "unique", columns: "id" }] } });

  expect((await project.run(DAY)).code).toBe(1);
  for (const { message } of await project.log()) {
    expect(message).toMatch(REFUSAL);
    expect(message).not.toMatch(/Error/);
  }
  expect(project.files("mirror")).toEqual([]);

  await project.succeed(DAY, FALLBACK);
  expect((await project.log()).slice(3)).toMatchObject(
    Array(3).fill({
      status: "success",
      error_level: "WARNING",
      message: expect.stringMatching(/sent to Spark \(SPARK_FALLBACK\), since .*hexadecimal/),
      details: { engine: "spark", edition: 1 },
    }),
  );
  for (const name of ["plain", "checked"]) {
    const lines = project.report(name, "20250115").trimEnd().split("\n");
    expect([lines.length, lines.at(-1)]).toEqual([ROWS, `${ROWS - 1}|1|8.0`]);
  }
  expect(project.files("mirror/split")).toEqual(
    ["_SUCCESS", "split_0.csv", "split_1.csv"].map((name) => `20250115/${name}`),
  );
  expect(project.files("mirror")).toHaveLength(7);
  await project.succeed(["verify"]);
});

it("previews on Spark, but leaves a job that names its engine alone", async () => {
  const project = await oldDeployment();
  const sql = `SELECT ${refusedIf("id = 1")} AS x FROM range(2)`;
  await project.addJob("free", sql);
  await project.addJob("pinned", sql, { options: { engine: "duckdb" } });
  expect(await project.succeed(["preview", "free"], FALLBACK)).toMatchObject({
    stdout: expect.stringMatching(/^ *x\n1.0\n8.0\n\n2 row/),
    stderr: expect.stringContaining("sent to Spark"),
  });
  expect(await project.run(["preview", "pinned"], FALLBACK)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(REFUSAL),
  });
});

it.each([[["--mode", "full", "--force"]], [[]]])(
  "goes on with a load on Spark after the chunks that DuckDB has appended %j",
  async (flags) => {
    const env = { ...ICEBERG_FROM_DUCKDB.env, ...sparkEnv, SQL_DIALECT: "spark", ...FALLBACK };
    const lake = await createLake({ ...ICEBERG_FROM_DUCKDB, env });
    const rows = values([1, 2, 3].map((id) => [id, `1${id} 05:00:00`]));
    const sql = `SELECT id, ts, ${refusedIf("id = 2")} AS x FROM ${rows} WHERE ${IN_RANGE}`;
    await lake.add("t", sql, { time_column: "ts", strategy: "append", chunk_days: 1 });

    const { stderr } = await lake.succeed(["load", "--start", "2025-01-11", "--end", "2025-01-13", ...flags]);
    expect(stderr).toMatch(/chunk 1 of 3.*sent to Spark/s);
    expect(await sparkSql(`SELECT id, x FROM ${lake.path("t")} ORDER BY id`)).toEqual([
      ["1", "1.0"],
      ["2", "8.0"],
      ["3", "1.0"],
    ]);
    expect(await lake.log()).toMatchObject([{ status: "success", error_level: "WARNING" }]);
  },
);

it("lets Spark fill a table as an earlier release made it, with timestamps without a zone and simple names", async () => {
  const lake = await createLake({
    ...ICEBERG_FROM_DUCKDB,
    env: { ...ICEBERG_FROM_DUCKDB.env, ...sparkEnv, ...FALLBACK },
  });
  const first = `SELECT TIMESTAMP '2025-01-11 05:00:00' AS ts, 1::DOUBLE AS "round(x)", DATE '2025-01-11' AS due`;
  await lake.add("t", first, { time_column: "ts" });
  await lake.load();
  expect(await sparkSql(`SELECT typeof(ts) FROM ${lake.path("t")}`)).toEqual([["timestamp_ntz"]]);

  const due = "date_add(date(ts), if(id = 2, 2147483647, 0))";
  const rows = `(SELECT *, double(id) AS x FROM ${values([[2, "12 05:00:00"]])})`;
  lake.edit("t", `SELECT ts, round(x), ${due} + 2147483647 + 2 AS due FROM ${rows} WHERE ${IN_RANGE}`);
  const { stderr } = await lake.succeed(["load"], { SQL_DIALECT: "spark" });
  expect(stderr).toMatch(/sent to Spark.*beyond the range of its type/);
  expect(
    await sparkSql(`SELECT string(ts), \`round(x)\`, string(due) FROM ${lake.path("t")} ORDER BY ts`),
  ).toEqual([
    ["2025-01-11 05:00:00", "1.0", "2025-01-11"],
    ["2025-01-12 05:00:00", "2.0", "2025-01-12"],
  ]);
});

it("does not send Spark a load into a DuckDB file", async () => {
  const project = await oldDeployment();
  await project.addJob("t", `SELECT ${refusedIf("id = 1")} AS x FROM range(2)`, {
    kind: "load",
    schema_name: "gold",
  });
  expect(await project.run(["load"], FALLBACK)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(REFUSAL),
  });
});
