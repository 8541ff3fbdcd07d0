import type { CatalogSettings } from "../../../config/catalogs.ts";
import { quoteText } from "../../sql/quote.ts";
import { NEED, type Need } from "../catalog-reader.ts";
import type { Catalog } from "../catalog.ts";
import { databaseCatalog } from "../database/database-catalog.ts";
import type { DatabaseType, ServerColumn, ServerTable } from "../database/database-type.ts";
import { exactDecimal, exactTime } from "../database/exact-values.ts";

const quoteName = (name: string) => `\`${name.replaceAll("`", "``")}\``;
/** Without this, the extension takes text with a binary collation for bytes. */
const asText = (value: string) => `CAST(${value} AS CHAR)`;
const textsOf = (...values: string[]) => values.map((value, at) => `${asText(value)} AS c${at}`).join(", ");

/** In hexadecimal, which means the same in every `sql_mode`. The plain test spares the server from opening every table. */
function isTable([schema, table]: ServerTable): string {
  const is = (column: string, name: string) => {
    const hex = Buffer.from(name).toString("hex");
    return `${column} = _utf8mb4 X'${hex}' AND hex(${column}) = '${hex.toUpperCase()}'`;
  };
  return `${is("table_schema", schema)} AND ${is("table_name", table)}`;
}

const TIMES: Record<string, Pick<ServerColumn, "convert" | "compares">> = {
  date: { convert: exactTime("DATE"), compares: "date" },
  datetime: { convert: exactTime("TIMESTAMP"), compares: "timestamp" },
  timestamp: { convert: exactTime("TIMESTAMPTZ"), compares: "instant" },
};

function columnOf([name = "", type = "", spelled = ""]: string[], most: number): ServerColumn {
  const column = quoteName(name);
  const castTo = (to: string) => (value: string) => `CAST(${value} AS ${to})`;
  if (type === "decimal") {
    const [precision = 10, scale = 0] = spelled.match(/\d+/g)?.map(Number) ?? [];
    return { name, select: asText(column), convert: exactDecimal([precision, scale], most) };
  }
  if (type === "bit") {
    const to = spelled === "bit(1)" ? "BOOLEAN" : "DECIMAL(20,0)";
    return { name, select: `CAST(${column} AS UNSIGNED)`, convert: castTo(to) };
  }
  if (/^((tiny|small|medium|big)?int|year)$/.test(type)) {
    // TINYINT(1) stays a number, since it can hold 5. Unsigned types widen, as Spark and Iceberg have none.
    const sign = spelled.includes("unsigned") ? "UNSIGNED" : "SIGNED";
    const wider = { "bigint UNSIGNED": "DECIMAL(20,0)", "bigint SIGNED": "BIGINT", "int UNSIGNED": "BIGINT" };
    const convert = castTo(wider[`${type} ${sign}` as keyof typeof wider] ?? "INTEGER");
    // The server would read 25 as the YEAR 2025.
    return {
      name,
      select: `CAST(${column} AS ${sign})`,
      convert,
      compares: type === "year" ? undefined : "integer",
    };
  }
  // The text of a FLOAT has only 6 digits. That of a plain DOUBLE has them all.
  if (/^(float|double)$/.test(type)) return { name, select: column, hashed: `${column} + 0e0` };
  if (/blob|binary|geom|point|linestring|polygon/.test(type)) return { name, select: column };
  return {
    name,
    select: asText(column),
    compares: type.endsWith("char") ? "text" : undefined,
    ...TIMES[type],
  };
}

const MYSQL: DatabaseType = {
  name: "mysql",
  login({ host, port = "3306", parameters }) {
    // `sslMode` and `ssl-mode` are other clients' spellings of `ssl_mode`.
    const pairs = Object.entries(parameters).map(
      ([name, value]) =>
        `${name.replace(/^ssl[-_]?/, "ssl_").toLowerCase()}="${value.replace(/["\\]/g, "\\$&")}"`,
    );
    return {
      // The client takes `localhost` for the default socket, whatever the port.
      secret: { host: host === "localhost" ? "127.0.0.1" : host, port },
      path: pairs.join(" "),
      setUp: "SET SESSION mysql_session_time_zone = '+00:00'",
    };
  },
  // A streamed result is read outside the transaction. Any other is fetched whole, even if the query is only bound.
  call(alias, sql, noRows) {
    if (!noRows) return `mysql_query(${quoteText(alias)}, ${quoteText(sql)}, stream_results := false)`;
    const needs = (need: Need) => `getvariable('${NEED}') IS NOT DISTINCT FROM '${need}'`;
    const either = `if(${needs("columns")}, ${quoteText(noRows)}, ${quoteText(sql)})`;
    return `mysql_query(${quoteText(alias)}, ${either}, stream_results := ${needs("stream")})`;
  },
  quoteName,
  tablesSql: `
    SELECT ${textsOf("table_schema", "table_name")} FROM information_schema.tables
    WHERE table_schema NOT IN ('information_schema', 'mysql', 'performance_schema', 'sys')`,
  async columnsOf(table, scale, ask) {
    const rows = await ask(`
      SELECT ${textsOf("column_name", "data_type", "column_type")} FROM information_schema.columns
      WHERE ${isTable(table)} AND privileges LIKE '%select%' ORDER BY ordinal_position`);
    return rows.map((row) => columnOf(row.map(String), scale));
  },
  partitioningSql: (table) => `
    SELECT DISTINCT ${textsOf("concat(partition_method, ' (', partition_expression, ')')")}
    FROM information_schema.partitions WHERE ${isTable(table)} AND partition_method IS NOT NULL`,
  byBytes: (column) => `CAST(${asText(column)} AS BINARY)`,
  utcSuffix: "",
  hashOf(values) {
    const row = `concat_ws(',', ${values.map((value) => `coalesce(md5(${value}), '')`).join(", ")})`;
    return `CAST(conv(left(md5(${row}), 15), 16, 10) AS UNSIGNED)`;
  },
};

/** The tables and views of a MySQL or MariaDB server. A namespace is one of its databases. */
export default function mysqlCatalog(catalog: CatalogSettings): Catalog {
  return databaseCatalog(catalog, MYSQL);
}
