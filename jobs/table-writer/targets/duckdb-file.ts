import type { Session } from "../../engine/engine.ts";
import { type Database, readState, writeState } from "../../job-db/database.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteName, quotePath, quoteText } from "../../sql/quote.ts";
import { fileStamp } from "../../support/files.ts";
import type { LakeName } from "../lake-name.ts";
import { type Commit, type Target, withWriteAccess } from "../target.ts";
import { changeStatements, definitions, insert, inTransaction } from "./duckdb-statements.ts";

export function duckdbFileTarget(name: LakeName, database: Database): Target {
  return {
    // An ENUM's values would be fixed by the first load.
    storedType: (type) => (/^ENUM\(.*\)$/s.test(type) ? "VARCHAR" : type),
    commit: (commit, session) => changeFile(name, statements(commit, name), session, database),
    // The file's lock admits one writer.
    isConflict: () => false,
  };
}

function statements(commit: Commit, { catalog, namespace, table }: LakeName): string[] {
  const path = quotePath([catalog, namespace, table]);
  if (commit.type !== "create" && commit.type !== "rebuild")
    return [...changeStatements(commit, path), ...typeComments("added" in commit ? commit.added : [], path)];
  return [
    `CREATE SCHEMA IF NOT EXISTS ${quotePath([catalog, namespace])}`,
    `CREATE ${commit.type === "rebuild" ? "OR REPLACE " : ""}TABLE ${path} (${definitions(commit.rows.columns)})`,
    ...typeComments(commit.rows.columns, path),
    insert(commit.rows, path),
  ];
}

/** Spark SQL takes a file's TIMESTAMP for an instant, unless such a comment says that it is none. */
function typeComments(columns: Column[], table: string): string[] {
  return columns.flatMap(({ name, sparkType }) =>
    sparkType?.includes("timestamp_ntz")
      ? `COMMENT ON COLUMN ${table}.${quoteName(name)} IS ${quoteText(sparkType)}`
      : [],
  );
}

/** How Daybook last left a file, and how the last other program did. */
interface Stamps {
  own: string;
  foreign: string;
}

/** Runs statements as one transaction, and notes that this change of the file was Daybook's. */
export function changeFile(name: LakeName, statements: string[], session: Session, database: Database) {
  const path = name.file ?? "";
  return withWriteAccess(session, name.catalog, async (duckdb) => {
    const foreign = await lastForeignWrite(path, database);
    await inTransaction(statements, duckdb);
    // Otherwise closing the file would write to it again. The commit stands even if this fails.
    await duckdb.rows(`CHECKPOINT ${quotePath([name.catalog])}`).catch(() => {});
    await writeState(database, stateKey(path), { own: await stampOf(path), foreign } satisfies Stamps);
  });
}

/** Changes whenever something other than Daybook writes the file. DuckDB's tables have no versions of their own. */
export async function lastForeignWrite(path: string, database: Database): Promise<string> {
  const [stamp, known] = await Promise.all([stampOf(path), readState<Stamps>(database, stateKey(path))]);
  return stamp === known?.own ? known.foreign : stamp;
}

const stateKey = (path: string) => `duckdb file ${path}`;
const stampOf = async (path: string) => `${await fileStamp(path)} ${await fileStamp(`${path}.wal`)}`;
