import { withSparksZones } from "../../spark-sql/values/column-type.ts";
import { type Column, SqlError } from "../../sql/probe.ts";
import { quoteName, quotePath } from "../../sql/quote.ts";
import type { LakeName } from "../lake-name.ts";
import { partitionClause } from "../partitions.ts";
import { type Commit, propertyList, type Target, withWriteAccess } from "../target.ts";
import { addColumns, changeStatements, definitions, insert, inTransaction } from "./duckdb-statements.ts";

/** The types that Iceberg or Spark lacks, and what holds their values. */
const STORED_TYPES: [RegExp, string][] = [
  [/^U?(TINYINT|SMALLINT)$/, "INTEGER"],
  [/^UINTEGER$/, "BIGINT"],
  [/^(UBIGINT|U?HUGEINT)$/, "DECIMAL(38,0)"],
  [/^TIMESTAMP_(S|MS|NS)$/, "TIMESTAMP"],
  [/^(ENUM\(.*\)|JSON|UUID)$/s, "VARCHAR"],
];

/** Iceberg through a REST catalog. DuckDB sends a transaction to it as one commit. */
export function duckdbIcebergTarget({ catalog, namespace, table }: LakeName): Target {
  return {
    // Spark reads Iceberg's plain timestamp as `timestamp_ntz`.
    storedType: (type, sparkType) =>
      sparkType
        ? withSparksZones(type, sparkType)
        : (STORED_TYPES.find(([pattern]) => pattern.test(type))?.[1] ?? type),
    commit: (commit, session) =>
      withWriteAccess(session, catalog, async (duckdb, alias) => {
        if (commit.type === "create")
          await duckdb.rows(`CREATE SCHEMA IF NOT EXISTS ${quotePath([alias, namespace])}`);
        await inTransaction(statements(commit, quotePath([alias, namespace, table])), duckdb);
      }),
    // DuckDB has the catalog's status only in the text of its message.
    isConflict: (error) => error instanceof SqlError && /Conflict_409|\b409\b.*Conflict/.test(error.message),
  };
}

function statements(commit: Commit, table: string): string[] {
  if (commit.type !== "create" && commit.type !== "rebuild") return changeStatements(commit, table);
  const { rows, partitionBy } = commit;
  const partitions = partitionClause(partitionBy, rows.columns, "duckdb");
  const properties = propertyList(commit, "duckdb");
  if (commit.type === "create")
    return [
      `CREATE TABLE ${table} (${definitions(rows.columns)}) ${partitions} ${properties && `WITH (${properties})`}`,
      insert(rows, table),
    ];
  return [`DELETE FROM ${table}`, ...reshape(commit.before, rows.columns, table), insert(rows, table)];
}

/** DuckDB cannot replace an Iceberg table in one commit, but can alter it. */
function reshape(before: Column[], after: Column[], table: string): string[] {
  const same = (a: Column, b?: Column) => a.name === b?.name && a.type === b.type;
  const dropped = before.filter((column) => !after.some((each) => same(column, each)));
  const added = after.filter((column) => !before.some((each) => same(column, each)));
  const drop = ({ name }: Column) => `ALTER TABLE ${table} DROP COLUMN ${quoteName(name)}`;
  if (dropped.length < before.length) return [...dropped.map(drop), ...addColumns(added, table)];
  // A table cannot be without columns, even for a moment.
  const spare = { name: "daybook_spare", type: "INTEGER" };
  return [...addColumns([spare], table), ...dropped.map(drop), ...addColumns(added, table), drop(spare)];
}
