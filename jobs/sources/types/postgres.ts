import type { CatalogSettings } from "../../../config/catalogs.ts";
import { quoteName, quotePath, quoteText } from "../../sql/quote.ts";
import type { Catalog } from "../catalog.ts";
import { databaseCatalog } from "../database/database-catalog.ts";
import type { DatabaseType, ServerColumn, ServerTable } from "../database/database-type.ts";
import { exactDecimal } from "../database/exact-values.ts";

/** The types that the extension reads exactly, and how each compares. Any other comes as text. */
const NATIVE = new Map<string, ServerColumn["compares"]>([
  ["timestamp", "timestamp"],
  ["timestamptz", "instant"],
  ["date", "date"],
  ...["int2", "int4", "int8"].map((name) => [name, "integer"] as const),
  ...["text", "varchar"].map((name) => [name, "text"] as const),
  ..."bool float4 float8 time interval uuid bytea".split(" ").map((name) => [name, undefined] as const),
]);

/** Means the same whatever `standard_conforming_strings` is. */
const literal = (text: string) => `E${quoteText(text.replaceAll("\\", "\\\\"))}`;
const oidOf = (table: ServerTable) => `${literal(quotePath(table))}::regclass`;

/** Each column that the user may read, with its type followed through any domains. */
const columnsSql = (table: ServerTable) => `
  WITH RECURSIVE typed AS (
    SELECT attnum, attname, atttypid AS id, atttypmod AS modifier FROM pg_attribute
    WHERE attrelid = ${oidOf(table)} AND attnum > 0 AND NOT attisdropped
      AND has_column_privilege(attrelid, attnum, 'SELECT')
    UNION ALL
    SELECT attnum, attname, typbasetype, typtypmod FROM typed JOIN pg_type ON oid = id AND typtype = 'd')
  SELECT attname::text, typname::text, typcategory::text, format_type(id, modifier) AS spelled
  FROM typed JOIN pg_type ON oid = id AND typtype <> 'd' ORDER BY attnum`;

function columnOf([name = "", type = "", category, spelled = ""]: string[], most: number): ServerColumn {
  const column = quoteName(name);
  if (type === "money")
    return { name, select: `${column}::numeric::text`, convert: exactDecimal([19, 2], most) };
  if (type === "numeric") {
    const [precision, scale = 0] = spelled.match(/-?\d+/g)?.map(Number) ?? [];
    // A scale may be negative, or above the precision.
    const stated =
      precision && ([Math.max(precision - Math.min(scale, 0), scale), Math.max(scale, 0)] as const);
    return { name, select: `${column}::text`, convert: exactDecimal(stated || undefined, most) };
  }
  // A cast to text would add /32 to a single address.
  if (type === "inet") return { name, select: `abbrev(${column})` };
  if (type === "_inet") return { name, select: `${column}::text::text[]` };
  if (NATIVE.has(type.replace(/^_/, ""))) return { name, select: column, compares: NATIVE.get(type) };
  return { name, select: `${column}::text${category === "A" ? "[]" : ""}` };
}

const POSTGRES: DatabaseType = {
  name: "postgres",
  login({ parameters: { ssl, ...given } }) {
    // This one is JDBC's, and has no use where tables are named in full.
    delete given.currentSchema;
    const parameters = {
      application_name: "daybook",
      // Finds a connection that a firewall has dropped without a word.
      keepalives_idle: "30",
      keepalives_interval: "10",
      ...(ssl === "true" && { sslmode: "verify-full" }),
      ...given,
    };
    const pairs = Object.entries(parameters).map(
      ([name, value]) => `${name}='${value.replace(/['\\]/g, "\\$&")}'`,
    );
    return { secret: {}, path: pairs.join(" ") };
  },
  call: (alias, sql) => `postgres_query(${quoteText(alias)}, ${quoteText(sql)})`,
  quoteName: (name) => quoteName(name),
  tablesSql: `
    SELECT nspname::text, relname::text FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname !~ '^(pg_|information_schema$)'`,
  columnsOf: async (table, scale, ask) =>
    (await ask(columnsSql(table))).map((row) => columnOf(row.map(String), scale)),
  partitioningSql: (table) => `SELECT key FROM pg_get_partkeydef(${oidOf(table)}) key WHERE key IS NOT NULL`,
  byBytes: (column) => `${column} COLLATE "C"`,
  utcSuffix: "+00",
  // Of the binary form, since the server's `extra_float_digits` can shorten a float's text.
  hashOf: (values) => `('x' || left(md5(record_send(ROW(${values.join(", ")}))), 15))::bit(60)::bigint`,
};

/** The tables and views of one PostgreSQL database. A namespace is a schema. */
export default function postgresCatalog(catalog: CatalogSettings): Catalog {
  return databaseCatalog(catalog, POSTGRES);
}
