import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { plainFloat } from "../../jobs/export/formats/numbers.ts";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { createProject } from "../support/project.ts";

/** Runs one report, and gives its file and its log row. */
async function exported(sql, options = {}, { date = "2025-01-15", job_type = 1, env } = {}) {
  const project = await createProject({ inProcess: true, env: { CSV_HEADER: "false", ...env } });
  await project.addJob("r", sql, { options, job_type });
  await project.run([String(job_type), date]);
  const [file] = project.files("mirror").filter((path) => !path.endsWith("_SUCCESS"));
  return { ...(await project.log())[0], text: file && project.read(`mirror/${file}`), project };
}

it.each([{}, { format: "jsonl" }, { format: "parquet" }, { csv: { preset: "spark" } }])(
  "names each column that holds NaN or infinity, with %j",
  async (options) => {
    const sql =
      "SELECT 0 / range AS a, (1 / range)::FLOAT AS b, nullif(range, 0) / 2 AS fine FROM range(3000) ORDER BY range DESC";
    const { error_level, message, rows_inserted } = await exported(sql, options);
    expect([error_level, Number(rows_inserted), message.match(/"\w+"/g)]).toEqual([
      "WARNING",
      3000,
      ['"a"', '"b"'],
    ]);
  },
);

it.each(["0 / 0", "1 / 0", "(1 / 0)::FLOAT", "'nan'"])(
  "fails a range with only a minimum on %s",
  async (value) => {
    const checks = [{ type: "range", column: "a", min: 0 }];
    expect(await exported(`SELECT ${value} AS a`, { checks })).toMatchObject({
      status: "failed",
      error_code: "CHECK_FAILED",
    });
  },
);

it.each(["standard", "spark", "excel"])("writes plain numbers with the %s preset", async (preset) => {
  const sql = `SELECT 7 / 100000 AS a, round(-0.001::DOUBLE, 2) AS b, -1.5e21 AS c, 1e-7::FLOAT AS d, 12345678.5::DOUBLE AS e,
    0::DECIMAL(20, 10) AS f, -0.5::DECIMAL(2, 2) AS g, NULL::DOUBLE AS h`;
  const { text } = await exported(sql, { csv: { preset, plain_numbers: true } });
  expect(text.trim()).toBe("0.00007|0.0|-1500000000000000000000.0|0.0000001|12345678.5|0.0000000000|-0.50|");
});

it("loses no digit of a plain number", async () => {
  const numbers = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: 1, numRuns: 500 });
  const rows = await plainDuckdb(
    `SELECT ${plainFloat("n")} FROM unnest([${numbers.map((n) => `'${n}'`)}]::DOUBLE[]) t(n)`,
  );
  for (const [at, [text]] of rows.entries()) {
    expect(text).toMatch(/^-?\d+\.\d+$/);
    expect(Number(text)).toBe(numbers[at] + 0);
  }
});

it.each(["standard", "spark", "excel"])(
  "applies timestamp_format to every kind of timestamp with the %s preset",
  async (preset) => {
    const columns = ["", "TZ", "_S", "_MS", "_NS"].map(
      (kind) => `'2025-01-15 03:04:05'::TIMESTAMP${kind} AS t${kind}`,
    );
    const { text } = await exported(`SELECT ${columns}`, {
      csv: { preset, timestamp_format: "%d/%m %H:%M" },
    });
    expect(text.trim().split("|")).toEqual(Array(5).fill("15/01 03:04"));
  },
);

it("writes valid JSON for NaN at any depth, and leaves text alone", async () => {
  const sql = String.raw`SELECT [0 / 0, -1e-7] AS a, {s: 'NaN \" -Infinity', x: [-1 / 0], t: 'NaN'} AS b, MAP {'NaN': 1 / 0} AS c, NULL::DOUBLE[] AS d`;
  expect(JSON.parse((await exported(sql, { format: "jsonl" })).text)).toEqual({
    a: [null, -1e-7],
    b: { s: String.raw`NaN \" -Infinity`, x: [null], t: "NaN" },
    c: { NaN: null },
    d: null,
  });
});

it("guards formulas for Excel, but not text that is a negative number", async () => {
  const { text } = await exported("SELECT '-3.50' a, '-0,25' b, '-1+2' c, '+84901' d, '-' e", {
    csv: { preset: "excel" },
  });
  expect(text.trim()).toBe("-3.50|-0,25|'-1+2|'+84901|'-");
});

it("warns of a blank line, unless NULL has a text", async () => {
  const sql = "SELECT unnest([1, NULL]) AS a";
  expect(await exported(sql)).toMatchObject({
    error_level: "WARNING",
    message: expect.stringContaining("options.csv.null_text"),
  });
  expect(await exported(sql, { csv: { null_text: "NULL" } })).toMatchObject({
    error_level: "INFO",
    text: "1\nNULL\n",
  });
  expect(await exported("SELECT 1 AS a")).toMatchObject({ error_level: "INFO" });
});

describe("time in templates:", () => {
  it("every job of a run has the same now_utc, and business_zone works in SQL", async () => {
    const sql =
      "SELECT '{{ now_utc }}' AS now, TIMESTAMPTZ '{{ start_utc }}' AT TIME ZONE '{{ business_zone }}' AS start";
    const { project } = await exported(sql);
    await project.addJob("s", sql);
    await project.succeed(["1", "2025-01-15"]);
    expect(project.report("r")).toMatch(/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\|2025-01-15 00:00:00\n$/);
    expect(project.report("s")).toBe(project.report("r"));
    expect((await exported(sql, {}, { env: { BUSINESS_TIME_ZONE: "UTC+5:30" } })).message).toContain(
      "Asia/Kolkata",
    );
  });

  it("warns when month is not the local one", async () => {
    const sql = "SELECT '{{ year }}-{{ month }}' AS m";
    const { message, project } = await exported(sql, {}, { job_type: 3, date: "2025-02-28" });
    const warning =
      "the template uses month, which is 01 because the period begins on 2025-01-31 in UTC; for 02, use month_utc_7";
    expect(message.split("\n").slice(1)).toEqual([warning]);
    expect((await project.succeed(["check", "3", "2025-02-28"])).stdout).toContain(warning);
    expect((await exported(sql)).error_level).toBe("INFO");
  });

  const hours = (type) => `SET TimeZone = 'Asia/Ho_Chi_Minh';
    CREATE TEMP VIEW t AS SELECT (TIMESTAMP '2025-01-13' + to_hours(range) || '+00')::${type} AS ts, range AS n FROM range(96);`;
  it.each([
    "SELECT n FROM t WHERE ts >= '{{ start_utc }}'",
    "SELECT n FROM t WHERE ts BETWEEN TIMESTAMP '{{ start_utc }}' AND now()",
    "WITH p AS (SELECT '{{ end_utc }}'::timestamptz AS e) SELECT n FROM t JOIN p ON ts < e",
    "WITH p AS (SELECT TIMESTAMP '{{ end_utc }}' AS e) SELECT n FROM t, p WHERE ts < e",
    "SELECT n FROM t WHERE ts >= TIMESTAMP '{{ start_utc }}' - INTERVAL 1 DAY",
    "CREATE TEMP TABLE u AS FROM t WHERE ts < '{{ end_utc }}'; SET TimeZone = 'UTC'; FROM u",
  ])("refuses a period that SET TimeZone would move: %s", async (sql) => {
    expect(await exported(hours("TIMESTAMPTZ") + sql)).toMatchObject({
      status: "failed",
      error_code: "TIME_ZONE",
    });
  });

  it.each([
    ["TIMESTAMPTZ", "+00"],
    ["TIMESTAMP", ""],
  ])("accepts one that it does not move, on a %s", async (type, offset) => {
    const sql = `SELECT min(n) AS a, max(n) AS b FROM t WHERE ts >= '{{ start_utc }}${offset}' AND ts < '{{ end_utc }}${offset}'`;
    expect((await exported(hours(type) + sql)).text).toBe("41|64\n");
  });
});
