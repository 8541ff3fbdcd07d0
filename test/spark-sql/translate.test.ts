import { describe, expect, it } from "vitest";
import { translateSpark } from "../../jobs/spark-sql/translate.ts";
import { UnsupportedSparkSql } from "../../jobs/spark-sql/unsupported.ts";
import { temporaryFolder } from "../support/project.ts";
import { openDuckDb } from "./duckdb.ts";

const duckdb = await openDuckDb();
await duckdb.connection.run(
  `CREATE TABLE fact (year VARCHAR, month VARCHAR, day VARCHAR, hour VARCHAR, moment TIMESTAMPTZ, span INTERVAL, n UBIGINT);
   INSERT INTO fact VALUES ('2025', '01', '15', '17', '2025-01-15 17:30:00', INTERVAL 1 DAY, 18446744073709551615)`,
);
const rowsOf = async (sql) => (await duckdb.prepare(sql)).read();
const run = async (sql) => duckdb.connection.run(await duckdb.translate(sql));

it("compares with a timestamp in UTC, whatever time zone the translation is later read in", async () => {
  const sql = await duckdb.translate("select day from fact where moment = timestamp '2025-01-15 17:30:00'");
  await duckdb.connection.run("SET TimeZone = 'Etc/GMT-7'");
  const found = await duckdb.connection.runAndReadAll(sql);
  await duckdb.connection.run("SET TimeZone = 'UTC'");
  expect(found.getRows()).toEqual([["15"]]);
});

describe("refusals", () => {
  it.each([
    ["select reflect('java.lang.Math', 'abs', id) from sales", "the function reflect."],
    ["select date_fromat(day, 'yyyy') from sales", 'did you mean "date_format"'],
    ["select item rlike '(a)\\\\1' from sales", "\\1"],
    ["select item rlike '[a-z&&[^b]]' from sales", "regular expression"],
    ["select regexp_instr(item, shop) from sales", "not a constant"],
    ["select regexp_replace(item, 'a*', '-') from sales", "can match nothing"],
    ["select date_format(day, 'YYYY-ww') from sales", '"YYYY" in the date pattern'],
    ["select day = 1 from sales", "a comparison of date with int"],
    ["select '${env:HOME}'", "variable substitution"],
    ["insert into sales select * from sales", "the statement insert into"],
    ["create view v as select 1", "CREATE VIEW of a view that outlasts the job"],
    ["create temp view v using csv options (path 'a')", "CREATE VIEW v using csv options"],
    ["set spark.sql.ansi.enabled = true", "could change the result"],
    ["set spark.sql.legacy.timeParserPolicy=LEGACY", "could change the result"],
    ["set time zone 'Asia/Ho_Chi_Minh'", "could change the result"],
  ])("names the construct and the way out for %s", async (sql, construct) => {
    const error = await duckdb.translate(sql).catch((caught) => caught);
    expect(error).toBeInstanceOf(UnsupportedSparkSql);
    expect(error.message).toContain(construct);
    expect(error.message).toContain('options.engine = "spark"');
  });

  it.each([
    ["lower(concat(shop, 'Σ'))", "special case rules (HNΣ)"],
    ["concat(shop, '\\n') rlike 'N$'", "last line break"],
    ["sin(id)", "unless round()"],
  ])("fails the query at a value for which %s could differ", async (expression, finding) => {
    const error = await rowsOf(`select ${expression} from sales`).catch((caught) => caught);
    expect(error.message).toContain(finding);
    expect(error.message).toContain('options.engine = "spark"');
  });

  it.each([
    ["select prise from sales", 'Unknown column "prise"; did you mean "price"?'],
    ["select shop from sales, shops", '"shop" is ambiguous'],
    [
      "select item, count(*) from sales group by shop",
      '"item" is neither in GROUP BY nor inside an aggregate',
    ],
  ])("reports the slip in %s as such, since Spark would reject it too", async (sql, message) => {
    const error = await duckdb.translate(sql).catch((caught) => caught);
    expect(error.message).toContain(message);
    expect(error).not.toBeInstanceOf(UnsupportedSparkSql);
  });
});

describe("filters", () => {
  const term = (day) => `year = '2025' AND month = '01' AND day = '${day}' AND hour BETWEEN '17' AND '23'`;

  it("keeps a year of day_ranges as plain comparisons in one flat OR", async () => {
    const days = Array.from({ length: 732 }, (_, day) => day);
    const sql = `select count(*) from fact f where ${days.map((day) => `(${term(day)})`).join(" OR ")}`;

    const plain = (await duckdb.translate(sql)).replace(/"f"\.|["()]/g, "");

    expect(plain).toContain(days.map(term).join(" OR "));
    expect(await rowsOf(sql)).toEqual(["1"]);
  });

  it("lets DuckDB skip partitions where a string column is compared with a number", async () => {
    const folder = temporaryFolder();
    await duckdb.connection.run(
      `COPY (SELECT i, printf('%02d', i) AS day FROM range(1, 10) t(i)) TO '${folder}' (FORMAT parquet, PARTITION_BY day);
       CREATE VIEW parted AS FROM read_parquet('${folder}/*/*', hive_types_autocast = false)`,
    );
    const sql = await duckdb.translate("select i from parted where day = 1 or day between 4 and 5");
    expect(String(await duckdb.probe.rows(`EXPLAIN ${sql}`))).toContain("Scanning Files: 3/9");
  });

  it("works out a constant that a column is compared with", async () => {
    const sql = await duckdb.translate(
      "select 1 from fact where day = date_format(date_sub('2025-01-16', 1), 'dd')",
    );
    expect(sql).toContain(`"fact"."day" = '15'`);
  });

  it("leaves a zoned column bare, also through a subquery", async () => {
    const sql = await duckdb.translate(
      "select year from (select * from fact) where moment >= '2025-01-15 17:00:00'",
    );
    expect(sql).not.toContain("epoch_us");
    expect(await duckdb.probe.rows(sql)).toEqual([["2025"]]);
  });
});

describe("statements", () => {
  it("creates, replaces and drops a temporary view", async () => {
    await run("CREATE TEMPORARY VIEW `my view` (a COMMENT 'one', b) COMMENT 'two' AS SELECT 1, 'x'");
    await expect(run("CREATE TEMP VIEW `my view` AS SELECT 2")).rejects.toThrow("already exists");
    await run("create or replace temp view `my view` as select '1.9' as a");
    expect(await rowsOf("select int(a) from `MY VIEW`")).toEqual(["1"]);
    await run("DROP VIEW IF EXISTS `my view`");
    await expect(rowsOf("select * from `my view`")).rejects.toThrow("does not exist");
  });

  it("keeps a view's bare NULL free to take any type", async () => {
    await run("CREATE TEMP VIEW blank AS SELECT NULL AS x");
    expect(await rowsOf("select x from blank union all select date '2025-01-15'")).toEqual([
      "∅",
      "2025-01-15",
    ]);
  });

  it("takes CACHE TABLE … AS for a view", async () => {
    await run("CACHE LAZY TABLE cached AS SELECT 7 AS n");
    expect(await rowsOf("select n from cached")).toEqual(["7"]);
  });

  it.each([
    "SET spark.sql.shuffle.partitions=200",
    "set spark.sql.adaptive.enabled = false",
    "SET spark.sql.session.timeZone = UTC",
    "REFRESH TABLE sales",
    "CACHE TABLE sales",
  ])("lets %s pass without effect", async (sql) => {
    expect(await duckdb.translate(sql)).toBe("SET TimeZone = 'UTC'");
  });
});

describe("columns", () => {
  it("keeps Spark's names, repeated or not", async () => {
    const { names } = await duckdb.prepare("select id, ID, s.shop, qty `Số lượng`, qty + 1 from sales s");
    expect(names).toEqual(["id", "ID", "shop", "Số lượng", "(qty + 1)"]);
  });

  it("reads an unsigned column as Spark does", async () => {
    expect(await rowsOf("select n + 1, typeof(n) from fact")).toEqual(["18446744073709551616|decimal(20,0)"]);
  });

  it("asks for each table's columns once", async () => {
    const asked = [];
    const probe = {
      ...duckdb.probe,
      columnsOfTable: (name) => (asked.push(name), duckdb.columnsOfTable(name)),
    };
    await translateSpark("with c as (select id from sales) select 1 from c, SALES, shops", probe);
    expect(asked).toEqual([["sales"], ["shops"]]);
  });

  it("keeps the SQL short however deep the functions nest", async () => {
    const nested = Array.from({ length: 12 }).reduce(
      (inner) => `cast(upper(substr(${inner}, id, 9)) as int)`,
      "code",
    );
    expect((await duckdb.translate(`select ${nested} from sales`)).length).toBeLessThan(30_000);
  });
});
