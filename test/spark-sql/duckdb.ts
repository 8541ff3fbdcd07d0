import { DuckDBInstance } from "@duckdb/node-api";
import { translateSpark } from "../../jobs/spark-sql/translate.ts";
import { columnType } from "../../jobs/spark-sql/values/column-type.ts";
import { sparkName } from "../../jobs/spark-sql/values/types.ts";
import { valueToText } from "../../jobs/spark-sql/values/value-to-text.ts";
import type { SqlProbe } from "../../jobs/sql/probe.ts";
import { quotePath, quoteText } from "../../jobs/sql/quote.ts";
import { type Answer, type Case, FAILED } from "./cases.ts";
import { TABLES } from "./tables.ts";

/** A DuckDB that holds the test tables, and runs Spark SQL through the translator. */
export async function openDuckDb() {
  const connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await connection.run("SET TimeZone = 'UTC'");
  for (const [name, { columns, rows }] of Object.entries(TABLES)) {
    const tuples = rows.map(
      (row, id) => `(${id}, ${row.map((text) => (text === null ? "NULL" : quoteText(text)))})`,
    );
    await connection.run(`CREATE TABLE ${name} (id int, ${columns}); INSERT INTO ${name} VALUES ${tuples}`);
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
  const columnsOfTable = (name) => probe.columns(`SELECT * FROM ${quotePath(name)}`);
  const translate = (sparkSql: string) => translateSpark(sparkSql, { ...probe, columnsOfTable });

  /** Binds a query, and gives a way to read its rows as Spark would print them. */
  async function prepare(sparkSql: string) {
    const sql = await translate(sparkSql);
    const columns = await probe.columns(sql);
    const types = columns.map(({ type }) => columnType(type));
    const texts = types.map((type, index) =>
      valueToText(type.kind === "timestamp" ? `c${index}::TIMESTAMP` : `c${index}`, type),
    );
    const read = async (before = "") => {
      const rows = await probe.rows(
        `${before} SELECT ${texts} FROM (${sql}) AS result(${types.map((_, index) => `c${index}`)})`,
      );
      return rows.map((row) => row.map((text) => text ?? "∅").join("|"));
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

  return { connection, probe, columnsOfTable, translate, prepare, answer };
}
