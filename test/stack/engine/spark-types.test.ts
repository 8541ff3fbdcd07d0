// Spark's timestamp without a zone, and its intervals, from tables that Spark wrote to files that Spark would write.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { quoteText } from "../../../jobs/sql/quote.ts";
import { plainDuckdb } from "../../support/plain-duckdb.ts";
import { lakeProject } from "../sources/lakehouse.ts";
import { catalogEnv, sparkEnv, sparkSql, stack, uniqueName } from "../support/stack.ts";

const ns = uniqueName("types");
const root = mkdtempSync(join(tmpdir(), "daybook-types-"));
const folderOf = (table) => join(root, "gold", table);
const DAY = ["1", "2025-01-15"];
const ENGINES = ["duckdb", "spark"];

const ROWS = `
  SELECT id, TIMESTAMP(text) AS at, CAST(text AS TIMESTAMP_NTZ) AS clock,
    named_struct('at', TIMESTAMP(text), 'clocks', array(CAST(text AS TIMESTAMP_NTZ))) AS nested,
    map('k', CAST(text AS TIMESTAMP_NTZ)) AS keyed
  FROM VALUES (1, '2024-12-20 00:00:22'), (2, '2025-01-15 23:59:59.999999'), (3, NULL) AS t(id, text)`;
const everyTime = (table) => `
  SELECT id, at, clock, nested.at AS inner_at, nested.clocks[0] AS inner_clock, keyed['k'] AS by_key,
    typeof(nested) AS kind, coalesce(clock, at) AS either, at = clock AS same FROM ${table} ORDER BY id`;

const projectOn = (ENGINE) =>
  lakeProject({
    ...sparkEnv,
    ...catalogEnv("hive"),
    ...catalogEnv("rest"),
    CATALOG_FILES_TYPE: "parquet",
    CATALOG_FILES_WAREHOUSE: root,
    COMPAT: "spark",
    ENGINE,
  });

/** Spark has no catalog `files`, and reads those tables by their paths. */
const forSpark = (sql) =>
  sql.replace(/files\.gold\.(\w+)/g, (_, table) => `parquet.\`file://${folderOf(table)}\``);

/** What Spark's own CSV writer makes of a script. */
async function sparksCsv(script) {
  const folder = join(root, uniqueName("csv"));
  const statements = forSpark(script).split(";");
  const write = `INSERT OVERWRITE DIRECTORY 'file://${folder}' USING csv OPTIONS (sep '|') ${statements.pop()}`;
  await sparkSql(...statements, write);
  const parts = readdirSync(folder).filter((name) => name.startsWith("part-"));
  return parts
    .sort()
    .map((name) => readFileSync(join(folder, name), "utf8"))
    .join("");
}

const writeParquet = (table, query) =>
  `INSERT OVERWRITE DIRECTORY 'file://${folderOf(table)}' USING parquet SELECT /*+ COALESCE(1) */ * FROM (${query})`;

async function writeWithDuckdb(table, query, options = "") {
  mkdirSync(folderOf(table));
  await plainDuckdb(`COPY (${query}) TO '${folderOf(table)}/a.parquet' (FORMAT parquet ${options})`);
}

beforeAll(async () => {
  await sparkSql(
    `CREATE NAMESPACE ice.${ns}`,
    `CREATE TABLE ice.${ns}.times USING iceberg PARTITIONED BY (days(clock)) AS ${ROWS}`,
    `CREATE VIEW ice.${ns}.seen AS SELECT id, at + INTERVAL 0 HOURS AS at, clock, nested, keyed FROM ice.${ns}.times`,
    `CREATE VIEW spark_catalog.${ns}.gaps AS SELECT id, at - TIMESTAMP '2024-12-01' AS gap FROM ice.${ns}.times`,
    writeParquet("int96", ROWS),
    `CREATE VIEW spark_catalog.${ns}.odd AS SELECT 1 AS a,\n  reflect('java.lang.Math', 'abs', -1) AS b`,
    `CREATE TABLE spark_catalog.${ns}.codes (id INT, a CHAR(3), b CHAR(5), s STRING) USING parquet LOCATION 'file://${folderOf("codes")}'`,
    `INSERT INTO spark_catalog.${ns}.codes VALUES (1, 'ab', 'ab', 'ab'), (2, 'đ', 'đx', 'đ  '), (3, NULL, '', '')`,
    writeParquet(
      "gaps",
      "SELECT INTERVAL '1-2' YEAR TO MONTH AS ym, array(INTERVAL '-7:30' HOUR TO MINUTE) AS hms",
    ),
    "SET spark.sql.parquet.outputTimestampType = TIMESTAMP_MILLIS",
    "SET spark.sql.parquet.writeLegacyFormat = true",
    writeParquet("legacy", ROWS),
  );
  // Other programs' files: one without Spark's schema, and one that was rewritten with the schema left in.
  const int96 = `'${folderOf("int96")}/*.parquet'`;
  const key = "org.apache.spark.sql.parquet.row.metadata";
  const [[schema]] = await plainDuckdb(
    `SELECT decode(value) FROM parquet_kv_metadata(${int96}) WHERE key = '${key}'`,
  );
  await writeWithDuckdb("foreign", `SELECT * REPLACE (timezone('UTC', "at") AS "at") FROM ${int96}`);
  await writeWithDuckdb("rewritten", `FROM ${int96}`, `, KV_METADATA {'${key}': ${quoteText(schema)}}`);
  // INT96 without Spark's schema, as Hive and Impala write it: the key is spoilt in place.
  const part = readdirSync(folderOf("int96")).find((name) => name.startsWith("part-"));
  const bytes = readFileSync(join(folderOf("int96"), part), "latin1").replace(key, key.toUpperCase());
  mkdirSync(folderOf("hive"));
  writeFileSync(join(folderOf("hive"), "a.parquet"), bytes, "latin1");
});
afterAll(() => rmSync(root, { recursive: true }));

const REPORTS = {
  ...Object.fromEntries(
    ["int96", "legacy", "foreign", "rewritten", "hive"].map((name) => [
      name,
      everyTime(`files.gold.${name}`),
    ]),
  ),
  iceberg: everyTime(`ice.${ns}.times`),
  stored_view: everyTime(`ice.${ns}.seen`),
  temporary_view: `CREATE TEMP VIEW a AS SELECT * FROM files.gold.int96; CREATE TEMP VIEW b AS SELECT * FROM A; ${everyTime("b")}`,
  period: `SELECT id, clock FROM ice.${ns}.times WHERE clock >= '2025-01-15 00:00:00' AND clock < '2025-01-16 00:00:00'`,
  intervals: `CREATE TEMP VIEW v AS SELECT id, at - TIMESTAMP '2025-01-01' AS gap, INTERVAL 3 MONTHS AS term FROM ice.${ns}.times;
    SELECT gap, term, DATE '2025-01-31' + term AS due FROM v ORDER BY gap`,
  stored_intervals: "SELECT ym, hms[0] AS hm FROM files.gold.gaps",
};

test("both engines give the bytes of Spark's CSV writer", async () => {
  const expected = {};
  for (const [name, sql] of Object.entries(REPORTS)) expected[name] = await sparksCsv(sql);
  expect(expected.period).toBe("2|2025-01-15T23:59:59.999\n");
  for (const engine of ENGINES) {
    const project = await projectOn(engine);
    for (const [name, sql] of Object.entries(REPORTS))
      await project.addJob(name, engine === "spark" ? forSpark(sql) : sql);
    await project.succeed(DAY);
    const files = Object.keys(REPORTS).map((name) => [name, project.report(name)]);
    expect.soft(Object.fromEntries(files), engine).toEqual(expected);
  }
});

test("a metastore's view keeps its interval, which DuckDB's dialect gets as text", async () => {
  const project = await projectOn("duckdb");
  const sql = (catalog) => `SELECT gap + gap AS twice FROM ${catalog}.${ns}.gaps WHERE id < 3 ORDER BY id`;
  await project.addJob("twice", sql("ice"));
  await project.addJob("text", `SELECT gap FROM ice.${ns}.gaps WHERE id = 1`, {
    options: { dialect: "duckdb" },
  });
  await project.succeed(DAY);
  expect(project.report("twice")).toBe(await sparksCsv(sql("spark_catalog")));
  expect(project.report("text")).toBe("INTERVAL '19 00:00:22' DAY TO SECOND\n");
});

test("a char(n) column is padded for a comparison, as long as it is the bare column", async () => {
  const tests = `a = 'ab', 'ab    ' = a, a = b, a = s, a <=> lower('Đ'), a IN ('ab', 'đ      ', NULL), a IN (b),
    a IN ('ab', 'đ      '), a IN (b, 'ab'), 'ab' IN (a), a > 'ab',
    b BETWEEN '' AND 'ab', CAST(a AS STRING) = 'ab', coalesce(a) = 'ab', CASE a WHEN 'ab' THEN 1 END, a LIKE 'ab', length(b)`;
  const sql = `CREATE TEMP VIEW v AS SELECT id, a AS code, b, s FROM files.gold.codes;
    SELECT ${tests} FROM (SELECT id, code AS a, b, s FROM v UNION ALL SELECT 4, 'ab ', 'ab   ', '') ORDER BY id`;
  const project = await projectOn("duckdb");
  await project.addJob("codes", sql);
  await project.succeed(DAY);
  expect(project.report("codes")).toBe(await sparksCsv(sql));
  expect(project.report("codes")).toMatch(/^true\|true\|true\|false/);
});

test("a refusal inside a stored view quotes the view's line", async () => {
  const { stderr } = await (await projectOn("duckdb")).run(["query", `SELECT * FROM ice.${ns}.odd`]);
  expect(stderr).toMatch(/view ice.\w+.odd: .*reflect.*LINE 2: +reflect/s);
});

test("compare finds the engines identical", async () => {
  const project = await projectOn("duckdb");
  for (const name of ["iceberg", "intervals"]) await project.addJob(name, REPORTS[name]);
  expect((await project.succeed(["compare", ...DAY])).stdout.match(/: identical/g)).toHaveLength(2);
});

test("both engines show the same zones in the other formats", async () => {
  const sql = `SELECT at, date_trunc('day', at) AS cut, clock, nested FROM files.gold.int96 ORDER BY id`;
  const variants = {
    standard: { csv: { preset: "standard" } },
    lines: { format: "jsonl" },
    columns: { format: "parquet" },
  };
  const written = {};
  for (const engine of ENGINES) {
    const project = await projectOn(engine);
    for (const [name, options] of Object.entries(variants))
      await project.addJob(name, engine === "spark" ? forSpark(sql) : sql, { options });
    await project.succeed(DAY);
    const pathOf = (ending) => `mirror/${project.files("mirror").find((path) => path.endsWith(ending))}`;
    const table = `SELECT typeof(t), t::VARCHAR FROM '${project.home}/${pathOf(".parquet")}' t`;
    written[engine] = [
      project.read(pathOf(".csv")),
      project.read(pathOf(".jsonl")),
      await plainDuckdb(table),
    ];
  }
  expect(written.duckdb).toEqual(written.spark);
  expect(written.duckdb[0]).toContain("2024-12-20 00:00:22+00|2024-12-20 00:00:00+00|2024-12-20 00:00:22|");
});

test("PostgreSQL's timestamp is an instant, as it is for Spark's JDBC reader", async () => {
  const project = await projectOn("duckdb");
  await project.query("CREATE TABLE t AS SELECT timestamp '2025-01-15 03:04:05' AS ts");
  await project.addJob("t", "SELECT ts FROM pg.public.t");
  const { user, password, host, port } = stack.postgres;
  const [{ name }] = await project.query("SELECT current_database() AS name");
  const uri = `postgresql://${user}:${password}@${host}:${port}/${name}`;
  await project.succeed(DAY, { CATALOG_PG_TYPE: "postgres", CATALOG_PG_URI: uri });
  expect(project.report("t")).toBe("2025-01-15T03:04:05.000Z\n");
});

describe.each(ENGINES)("on %s", (engine) => {
  const ONE = `SELECT id, at, clock, INTERVAL 2 DAYS AS gap FROM ice.${ns}.times WHERE id = 1`;

  test("time_zone moves an instant and leaves a timestamp_ntz, in every format", async () => {
    const project = await projectOn(engine);
    const variants = {
      spark: { checks: [{ type: "range", column: "clock", min: "2024-12-20 00:00:22" }] },
      split: { split_by: "id" },
      standard: { csv: { preset: "standard" } },
      lines: { format: "jsonl" },
      columns: { format: "parquet" },
      sheet: { format: "xlsx" },
    };
    for (const [name, options] of Object.entries(variants))
      await project.addJob(name, ONE, { options: { ...options, time_zone: "Asia/Ho_Chi_Minh" } });
    await project.succeed(DAY);
    const pathOf = (name) =>
      `mirror/${project.files("mirror").find((path) => RegExp(`^${name}/.*/${name}`).test(path))}`;

    const line = "1|2024-12-20T07:00:22.000+07:00|2024-12-20T00:00:22.000|INTERVAL '2' DAY\n";
    expect([project.report("spark"), project.read(pathOf("split"))]).toEqual([line, line]);
    const values = ["1", "2024-12-20 07:00:22+07", "2024-12-20 00:00:22", "INTERVAL '2' DAY"];
    expect(project.report("standard")).toBe(`${values.join("|")}\n`);
    expect(Object.values(JSON.parse(project.read(pathOf("lines")))).map(String)).toEqual(values);
    expect(
      await plainDuckdb(`SELECT COLUMNS(*)::VARCHAR FROM '${project.home}/${pathOf("columns")}'`),
    ).toEqual([values.with(1, "2024-12-20 07:00:22")]);
    const sheet = String(execFileSync("unzip", ["-p", join(project.home, pathOf("sheet")), "*/sheet1.xml"]));
    const seconds = [...sheet.matchAll(/<v>45646(\.\d+)</g)].map(([, part]) =>
      Math.round(Number(part) * 86_400),
    );
    expect(seconds).toEqual([7 * 3600 + 22, 22]);
    expect(sheet).toContain("INTERVAL '2' DAY");
    expect((await project.succeed(["preview", "spark", "2025-01-15"])).stdout).toContain("INTERVAL '2' DAY");
  });

  test("a load and a view job keep both kinds of timestamp, and a table takes no interval", async () => {
    const project = await projectOn(engine);
    const [schema_name, catalogs] = [uniqueName("loaded"), engine === "spark" ? ["ice"] : ["lake", "rest"]];
    const source = `SELECT id, at + INTERVAL 0 HOURS AS at, clock, nested, keyed FROM ice.${ns}.times`;
    const tables = catalogs.map((catalog) => [`in_${catalog}`, "load", catalog]);
    for (const [name, kind, catalog] of [...tables, ["viewed", "view", catalogs[0]]]) {
      await project.addJob(name, source, { kind, schema_name, options: { catalog } });
      await project.addJob(`from_${name}`, everyTime(`${catalog}.${schema_name}.${name}`), {
        depends_on: [name],
      });
    }
    await project.succeed(["load"]);
    await project.succeed(DAY);
    const expected = await sparksCsv(REPORTS.iceberg);
    for (const [name] of [...tables, ["viewed"]]) expect(project.report(`from_${name}`), name).toBe(expected);
    if (engine === "duckdb") expect(await sparksCsv(everyTime(`rest.${schema_name}.in_rest`))).toBe(expected);

    await project.addJob("gaps", ONE, { kind: "load", schema_name, options: { catalog: catalogs[0] } });
    expect((await project.run(["load", "gaps"])).stderr).toContain(
      'cannot hold the interval in the column "gap"',
    );
  });
});

test("an Iceberg table that has an instant without its zone goes on loading, and keeps its type", async () => {
  const project = await projectOn("duckdb");
  const schema_name = uniqueName("older");
  const load = {
    kind: "load",
    schema_name,
    options: { catalog: "rest", dialect: "duckdb", partition_by: "day(ts)" },
  };
  await project.addJob("t", "SELECT TIMESTAMP '2025-01-15 01:00:00' AS ts", load);
  await project.succeed(["load"]);
  await project.query(`UPDATE etl_job SET options = options - 'dialect'`);
  const loads = [
    ["02", [], "duckdb"],
    ["03", ["--mode", "full", "--load-strategy", "overwrite"], "duckdb"],
    ["04", [], "spark"],
  ];
  for (const [hour, flags, ENGINE] of loads) {
    project.write("templates/t.sql", `SELECT TIMESTAMP '2025-01-15 ${hour}:00:00' AS ts`);
    await project.succeed(["load", ...flags], { ENGINE });
    expect(await sparksCsv(`SELECT * FROM rest.${schema_name}.t`)).toBe(`2025-01-15T${hour}:00:00.000\n`);
  }
});
