import { DuckDBInstance } from "@duckdb/node-api";
import { listOfFiles } from "../../jobs/sources/footers.ts";
import { readSparkTypes } from "../../jobs/sources/parquet-types.ts";
import { translateSpark } from "../../jobs/spark-sql/translate.ts";
import {
  columnType,
  isAnyInterval,
  leavesOf,
  mapLeaves,
  sparkTypeOf,
  withSparkTypes,
} from "../../jobs/spark-sql/values/column-type.ts";
import {
  duckdbName,
  fieldsOf,
  isInterval,
  isTimestamp,
  sparkName,
  type SparkType,
} from "../../jobs/spark-sql/values/types.ts";
import { valueToText } from "../../jobs/spark-sql/values/value-to-text.ts";
import type { Column, SqlProbe } from "../../jobs/sql/probe.ts";
import { quotePath, quoteText } from "../../jobs/sql/quote.ts";
import { classify } from "../../jobs/sql/statements.ts";
import { type Answer, type Case, FAILED } from "./cases.ts";
import { TABLES } from "./tables.ts";

const COUNTS = { year: 12, month: 1, day: 864e8, hour: 36e8, minute: 6e7, second: 1e6 };

/** How DuckDB holds a value of a test table. An interval such as `-1 02:30:00` is a count. */
function literal(text: string | null, type: SparkType) {
  if (text === null || !isInterval(type)) return text === null ? "NULL" : quoteText(text);
  const numbers = text.match(/[\d.]+/g);
  const counts = fieldsOf(type).map((field, at) => Math.round(Number(numbers[at]) * COUNTS[field]));
  return `${text.startsWith("-") ? "-" : ""}(${counts.join(" + ")})::BIGINT`;
}

/** A DuckDB that holds the test tables, and runs Spark SQL through the translator. */
export async function openDuckDb() {
  const connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await connection.run("SET TimeZone = 'UTC'");
  /** What gives the columns of a `schema.table` their types in Spark. A temporary view's schema is `temp`. */
  const typings = new Map<string, (columns: Column[]) => Column[]>();
  for (const [name, { columns, rows }] of Object.entries(TABLES)) {
    const pairs = columns.map((column) => column.split(/ (.*)/));
    const sparkTypes = pairs.map(([, type]) => (/^(timestamp_ntz|interval)/.test(type) ? type : undefined));
    const types = pairs.map(([, type]) => columnType(type));
    const list = pairs.map(
      ([column, type], at) => `${column} ${sparkTypes[at] ? duckdbName(types[at]) : type}`,
    );
    const tuples = rows.map((row, id) => `(${id}, ${row.map((text, at) => literal(text, types[at]))})`);
    await connection.run(`CREATE TABLE ${name} (id int, ${list}); INSERT INTO ${name} VALUES ${tuples}`);
    typings.set(`main.${name}`, (bound) => withSparkTypes(bound, [undefined, ...sparkTypes]));
  }
  const probe: SqlProbe = {
    async columns(query) {
      const statement = await connection.prepare(query);
      return Array.from({ length: statement.columnCount }, (_, at) => ({
        name: statement.columnName(at),
        type: String(statement.columnType(at)),
      }));
    },
    rows: async (statement) => (await connection.runAndReadAll(statement)).getRows() as (string | null)[][],
  };

  async function columnsOfTable(name: string[]) {
    const columns = await probe.columns(`SELECT * FROM ${quotePath(name)}`);
    const [table, given] = name.map((part) => part.toLowerCase()).toReversed();
    const isTemporary =
      !given &&
      typings.has(`temp.${table}`) &&
      (await probe.columns(`FROM temp.main.${quotePath([table])}`).catch(() => false));
    const schema = isTemporary
      ? "temp"
      : (given ?? (await probe.rows("SELECT lower(current_schema())"))[0][0]);
    return typings.get(`${schema}.${table}`)?.(columns) ?? columns;
  }

  let inUse = [];
  const fullName = (name: string[]) => [...inUse.slice(0, 3 - name.length), ...name];

  async function use(catalog: string, schema: string) {
    inUse = [catalog, schema];
    await connection.run(`CREATE SCHEMA IF NOT EXISTS ${quotePath(inUse)}; USE ${quotePath(inUse)}`);
  }

  /** Makes Parquet files a table, with the types that a catalog would give it. */
  async function addParquet(name: string[], files: string[]) {
    await connection.run(
      `CREATE OR REPLACE VIEW ${quotePath(name)} AS FROM read_parquet(${listOfFiles(files)})`,
    );
    const typed = await readSparkTypes(files.slice(0, 1), probe);
    typings.set(["main", ...name].slice(-2).join(".").toLowerCase(), (columns) => columns.map(typed));
  }

  async function translate(sparkSql: string) {
    const { sql, sparkTypes } = await translateSpark(sparkSql, { ...probe, columnsOfTable, fullName });
    const statement = classify(sql, "duckdb");
    if (statement.kind === "create")
      typings.set(`temp.${statement.name[0].toLowerCase()}`, (columns) =>
        withSparkTypes(columns, sparkTypes),
      );
    return sql;
  }

  /** Binds a query, and gives a way to read its rows as Spark would print them. */
  async function prepare(sparkSql: string) {
    const { sql, sparkTypes } = await translateSpark(sparkSql, { ...probe, columnsOfTable, fullName });
    const columns = withSparkTypes(await probe.columns(sql), sparkTypes);
    const held = columns.map(({ type }) => columnType(type));
    // The translator is believed only where DuckDB's own type cannot tell.
    const types = held.map((type, index) => {
      const said = new Map(leavesOf(sparkTypeOf(columns[index])));
      return mapLeaves(type, (leaf, path) => {
        const claim = said.get(path) ?? leaf;
        const fits = leaf.kind === "string" ? isAnyInterval(claim) : isTimestamp(leaf) && isTimestamp(claim);
        return fits ? claim : leaf;
      });
    });
    const texts = held.map((type, index) =>
      type.kind === "binary"
        ? `hex(c${index})`
        : valueToText(type.kind === "timestamp" ? `c${index}::TIMESTAMP` : `c${index}`, type),
    );
    // Like Spark, this shows bytes that are no UTF-8 as U+FFFD.
    const shown = (text: string | null, index: number) =>
      text !== null && held[index].kind === "binary" ? Buffer.from(text, "hex").toString() : (text ?? "∅");
    const read = async (before = "") => {
      const rows = await probe.rows(
        `${before} SELECT ${texts} FROM (${sql}) AS result(${types.map((_, index) => `c${index}`)})`,
      );
      return rows.map((row) => row.map(shown).join("|"));
    };
    return { names: columns.map(({ name }) => name), types: types.map(sparkName), read };
  }

  async function answer({ sql, table, mayFail }: Case): Promise<Answer> {
    const { names, types, read } = await prepare(table ? `SELECT ${sql} AS x FROM ${table}` : sql);
    if (!table) {
      const rows = await read();
      // Spark's names for unnamed expressions are not kept.
      const described = types.map((type, index) =>
        /^[\p{L}_][\p{L}\w]*$/u.test(names[index]) && names[index] !== "NULL"
          ? `${names[index]} ${type}`
          : type,
      );
      return { types: described.join(), rows: /order by[^)]*$/i.test(sql) ? rows : rows.sort() };
    }
    const rowByRow = async () => {
      const rows = [];
      for (const id of TABLES[table].rows.keys()) {
        rows.push(
          ...(await read(`WITH ${table} AS (FROM main.${table} WHERE id = ${id})`).catch(() => [FAILED])),
        );
      }
      return rows;
    };
    return { types: types.join(), rows: await (mayFail ? read().catch(rowByRow) : read()) };
  }

  return { connection, probe, columnsOfTable, addParquet, use, translate, prepare, answer };
}
