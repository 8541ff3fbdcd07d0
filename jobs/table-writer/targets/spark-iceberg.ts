import { causesOf } from "../../../config/errors.ts";
import { quoteName, quotePath } from "../../sql/quote.ts";
import { nameList, nullSafeEquals } from "../columns.ts";
import type { LakeName } from "../lake-name.ts";
import { partitionClause } from "../partitions.ts";
import { type Commit, propertyList, type Removal, type Rows, type Target } from "../target.ts";

/** Spark has no transactions, so the rows change in a single statement. */
export function sparkIcebergTarget(name: LakeName): Target {
  return {
    storedType: (type) =>
      type.replace(/^(tinyint|smallint|void)$/, "int").replace(/^(var)?char\(\d+\)$/, "string"),
    async commit(commit, session) {
      for (const statement of statements(commit, name)) await session.rows(statement);
    },
    // Thrift returns Java exceptions only as text, so match the message.
    isConflict: (error) =>
      causesOf(error).some(({ message }) =>
        /iceberg\.exceptions\.(CommitFailedException|ValidationException: (Found|Missing required))/.test(
          message,
        ),
      ),
  };
}

function statements(commit: Commit, name: LakeName): string[] {
  const table = quotePath([name.catalog, name.namespace, name.table], "spark");
  if (commit.type === "empty") return [`DELETE FROM ${table}`];
  if (commit.type === "drop") return [`DROP TABLE ${table}`];
  const { from, columns } = commit.rows;
  if (commit.type === "create" || commit.type === "rebuild") {
    const properties = propertyList(commit, "spark");
    return [
      `CREATE NAMESPACE IF NOT EXISTS ${quotePath([name.catalog, name.namespace], "spark")}`,
      `${commit.type === "create" ? "CREATE" : "REPLACE"} TABLE ${table} USING iceberg
       ${partitionClause(commit.partitionBy, columns, "spark")} ${properties && `TBLPROPERTIES (${properties})`} AS SELECT * FROM ${from}`,
    ];
  }
  const added = commit.added.map(({ name, type }) => `${quoteName(name, "spark")} ${type}`);
  const alter = added.length > 0 ? [`ALTER TABLE ${table} ADD COLUMNS (${added.join(", ")})`] : [];
  if (commit.type === "upsert") {
    const actions = "WHEN MATCHED THEN UPDATE SET * WHEN NOT MATCHED THEN INSERT *";
    return [...alter, `MERGE INTO ${table} t USING ${from} s ON ${commit.on} ${actions}`];
  }
  if (commit.remove) return [...alter, deleteAndInsert(commit.remove, commit.rows, table)];
  return [...alter, `INSERT INTO ${table} (${nameList(columns, "spark")}) SELECT * FROM ${from}`];
}

/** An atomic delete and insert: one MERGE of the new rows and a marker row for each group to delete. */
function deleteAndInsert(remove: Removal, { from, columns }: Rows, table: string): string {
  const markerValues = columns.map(({ name }) =>
    remove.columns.some((each) => each.name === name) ? `t.${quoteName(name, "spark")}` : "NULL",
  );
  const names = nameList(columns, "spark");
  const groups = [nameList(remove.columns, "spark", "t"), "true AS daybook_delete"]
    .filter(Boolean)
    .join(", ");
  return `MERGE INTO ${table} t USING (
      SELECT ${names}, false AS daybook_delete FROM ${from}
      UNION ALL
      SELECT ${markerValues.join(", ")}, true FROM (SELECT DISTINCT ${groups} FROM ${table} t WHERE ${remove.where}) t
    ) s ON s.daybook_delete AND ${remove.bounds} AND ${nullSafeEquals(remove.columns, "spark")}
    WHEN MATCHED THEN DELETE
    WHEN NOT MATCHED AND NOT s.daybook_delete THEN INSERT (${names}) VALUES (${nameList(columns, "spark", "s")})`;
}
