import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { SqlError } from "../../../jobs/sql/probe.ts";
import { sparkEnv, sparkSql, uniqueName } from "../support/stack.ts";
import { csvWith, openEngines } from "./open-engines.ts";

let engines;
beforeAll(async () => void (engines = await openEngines()));
afterAll(() => engines.close());
afterEach(async () => {
  vi.restoreAllMocks();
  expect(await engines.leftInStore()).toEqual([]);
  expect(readdirSync(engines.home).filter((name) => name.startsWith("spark-parts"))).toEqual([]);
});

describe("a file from Spark", () => {
  it("keeps the query's order across partitions, and across the files of one", async () => {
    const { rows, text } = await engines.write(`
      SET spark.sql.files.maxRecordsPerFile = 1500;
      SELECT id FROM range(0, 10000, 1, 5) ORDER BY -id; -- by a value that is not in the result`);
    expect(rows).toBe(10000);
    expect(text).toBe(`id\n${Array.from({ length: 10000 }, (_, index) => `${9999 - index}\n`).join("")}`);
    expect(Number(/in (\d+) parts/.exec(engines.logged.at(-1))[1])).toBeGreaterThan(6);
  });

  it("keeps names that Parquet refuses, and types that it lacks", async () => {
    const { text } = await engines.write(`
      SELECT 1 AS a, 2 AS a, 3 AS \`Doanh thu (đ);=\`, count(*), NULL AS nothing, array() AS list,
        named_struct('void', NULL) AS record, INTERVAL 1 DAY AS gap, '\${env:HOME}' AS c0, ''`);
    expect(text).toBe(
      "a,a_1,Doanh thu (đ);=,count(1),nothing,list,record,gap,c0,_c9\n" +
        "1,2,3,1,,[],{'void': NULL},INTERVAL '1' DAY,${env:HOME},\"\"\n",
    );
  });

  it("keeps old dates and microseconds, whatever Parquet settings the template chose", async () => {
    const { text } = await engines.write(
      `SET spark.sql.parquet.datetimeRebaseModeInWrite = LEGACY;
       SET spark.sql.parquet.outputTimestampType = TIMESTAMP_MILLIS;
       SELECT DATE '0001-01-01', TIMESTAMP '1500-03-01 01:02:03.000004', TIMESTAMP_NTZ '9999-12-31 23:59:59.999999'`,
      csvWith({ header: false }),
    );
    expect(text).toBe("0001-01-01,1500-03-01 01:02:03.000004+00,9999-12-31 23:59:59.999999\n");
  });

  it("does not show UTC to a template that chose another zone", async () => {
    const inHanoi = (value) => engines.write(`SET TIME ZONE 'Asia/Ho_Chi_Minh'; SELECT ${value} AS at`);
    await expect(inHanoi("timestamp_seconds(1e9)")).rejects.toThrow(/Asia\/Ho_Chi_Minh.*"at".*TIMESTAMP_NTZ/);
    expect((await inHanoi("CAST(timestamp_seconds(1e9) AS TIMESTAMP_NTZ)")).text).toBe(
      "at\n2001-09-09 08:46:40\n",
    );
  });

  it("has only a header for an empty result", async () => {
    expect(await engines.write("SELECT id FROM range(9) WHERE false ORDER BY id")).toMatchObject({
      rows: 0,
      text: "id\n",
    });
  });

  it("holds the very rows that were kept for the checks", async () => {
    await engines.inSession(async (session) => {
      const sql = "SELECT uuid() AS a, 1 AS A FROM range(50) WHERE rand() < 0.9 ORDER BY 1";
      const query = await session.prepare({ sql, dialect: "duckdb" });
      await query.keepAs("the report");
      const kept = await session.rows("SELECT a, A_1 FROM `the report` ORDER BY 1");
      expect((await engines.fileOf(query)).text).toBe(`a,A_1\n${kept.join("\n")}\n`);
    });
  });

  it("comes through a folder store, from a Spark on the same machine", async () => {
    const local = await openEngines(sparkEnv);
    onTestFinished(local.close);
    expect((await local.write("SELECT id FROM range(4) ORDER BY id DESC")).text).toBe("id\n3\n2\n1\n0\n");
    expect(readdirSync(join(local.home, ".daybook/bucket"), { recursive: true })).toEqual([]);
  });

  it.each([
    ["its last part", (keys) => keys.slice(-1), /result has 100 rows, but its 3 parts hold 75/],
    ["every part", (keys) => keys, /no part is there/],
  ])("fails when %s has vanished", async (_, choose, finding) => {
    const listKeys = engines.store.listKeys.bind(engines.store);
    vi.spyOn(engines.store, "listKeys").mockImplementationOnce(async (prefix) => {
      await engines.store.remove(choose(await listKeys(prefix)));
      return listKeys(prefix);
    });
    await expect(engines.write("SELECT id FROM range(0, 100, 1, 4)")).rejects.toThrow(finding);
  });
});

describe("a Spark session", () => {
  it("gives exact values as text, in UTC", async () => {
    const rows = await engines.inSession((session) =>
      session.rows(`SELECT -9223372036854775807, 12345678901234567890.10, 1D, 1e-7, 0.1F, true, NULL, '', 'Hà Nội',
        timestamp_seconds(0.5), DATE '2025-01-15'`),
    );
    expect(rows).toEqual([
      [
        "-9223372036854775807",
        "12345678901234567890.10",
        "1.0",
        "1.0E-7",
        "0.1",
        "true",
        null,
        "",
        "Hà Nội",
        "1970-01-01 00:00:00.5",
        "2025-01-15",
      ],
    ]);
  });

  it("reads every page of rows", async () => {
    const rows = await engines.inSession((session) =>
      session.rows("SELECT nullif(id % 9, 0) FROM range(25000)"),
    );
    expect(rows.flat()).toEqual(Array.from({ length: 25000 }, (_, id) => (id % 9 ? String(id % 9) : null)));
  });

  it("binds and explains a query without running it", async () => {
    await engines.inSession(async (session) => {
      const query = await session.prepare({
        sql: "SELECT 1.50 AS a, raise_error(id) AS a FROM range(1)",
        dialect: "spark",
      });
      expect(query.columns).toEqual([
        { name: "a", type: "decimal(3,2)" },
        { name: "a", type: "void" },
      ]);
      expect(await query.explain()).toContain("== Physical Plan ==");
    });
  });

  it("runs DDL, MERGE and CALL on Iceberg", async () => {
    const table = `hadoop.${uniqueName("spark")}.t`;
    await engines.inSession(async (session) => {
      await session.rows(`CREATE TABLE ${table} (id BIGINT) USING iceberg`);
      await (await session.prepare({ sql: "SELECT id FROM range(3)", dialect: "spark" })).keepAs("batch");
      await session.rows(`MERGE INTO ${table} t USING batch b ON t.id = b.id WHEN NOT MATCHED THEN INSERT *`);
      expect(await session.rows(`CALL hadoop.system.ancestors_of('${table}')`)).toHaveLength(1);
    });
    expect(await sparkSql(`SELECT sum(id) FROM ${table}`)).toEqual([["3"]]);
  });

  it.each([
    [
      "SET a = 1;\n\nSELECT 1,\n  nope FROM range(1)",
      "UNRESOLVED_COLUMN.WITH_SUGGESTION",
      /^\[UNRESOLVED.*`id`\]\.\nLINE 4: {3}nope FROM range\(1\)\n {10}\^$/,
    ],
    [
      "-- note\nSELECT 1::int",
      "PARSE_SYNTAX_ERROR",
      /^\[PARSE_SYNTAX_ERROR\] .*\nLINE 2: SELECT 1::int\n {16}\^$/,
    ],
    [
      "\nCREATE TEMP VIEW v AS\nSELECT * FROM ice.no.such; SELECT 1",
      "TABLE_OR_VIEW_NOT_FOUND",
      /\nLINE 3: SELECT \* FROM ice.no.such\n/,
    ],
    ["SELECT raise_error('bad row') FROM range(2)", "SPARK", /^bad row$/],
  ])("reports the error in %j and goes on", async (sql, code, message) => {
    await engines.inSession(async (session) => {
      const error = await session
        .prepare({ sql, dialect: "spark" })
        .then(engines.fileOf)
        .catch((error) => error);
      expect(error).toBeInstanceOf(SqlError);
      expect(error.message).toMatch(message);
      expect(error.code).toBe(code);
      expect(await session.rows("SELECT 1")).toEqual([["1"]]);
    });
  });
});
