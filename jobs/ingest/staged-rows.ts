import { randomUUID } from "node:crypto";
import { appendFile, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Dialect } from "../../config/compat.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { quoteName, quoteText } from "../sql/quote.ts";
import type { Script } from "../sql/script.ts";
import type { LakeTable } from "../table-writer/lake-table.ts";
import type { WriteRequest, Written } from "../table-writer/write-request.ts";
import type { IngestColumn, IngestType, Row } from "./source.ts";

/** Type names that are valid in both DuckDB and Spark. */
export const SQL_TYPES: Record<IngestType, string> = {
  text: "STRING",
  integer: "BIGINT",
  number: "DOUBLE",
  date: "DATE",
  timestamp: "TIMESTAMP",
};

type Batches = AsyncIterable<Row[]> | Iterable<Row[]>;

const ROWS_PER_APPEND = 50_000;

/** Collects all batches, then writes them in one commit. If reading one fails, nothing is written. */
export async function writeRows(
  batches: Batches,
  { table, fields, request }: { table: LakeTable; fields: IngestColumn[]; request: WriteRequest },
  { stagingDir }: RunContext,
): Promise<Written> {
  if (table.name.engine === "spark") return table.write(await asLiterals(batches, fields), request);

  const path = join(stagingDir, `${randomUUID()}.jsonl`);
  try {
    await appendFile(path, "");
    for await (const rows of batches) {
      for (let at = 0; at < rows.length; at += ROWS_PER_APPEND) {
        const lines = rows.slice(at, at + ROWS_PER_APPEND).map((row) => `${JSON.stringify(row)}\n`);
        await appendFile(path, lines.join(""));
      }
    }
    const from = `read_json(${quoteText(path)}, format = 'newline_delimited', records = false, columns = {cells: 'VARCHAR[]'})`;
    const script = typed(fields, (at) => `cells[${at + 1}]`, from, "duckdb");
    return await table.write(script, request);
  } finally {
    await rm(path, { force: true });
  }
}

export function withoutRows(fields: IngestColumn[], dialect: Dialect): Script {
  return typed(fields, () => "NULL", "(SELECT 1) one WHERE 1 = 0", dialect);
}

/** Inlines the rows as a VALUES list, because Spark cannot read this machine's files. */
export async function asLiterals(batches: Batches, fields: IngestColumn[]): Promise<Script> {
  const literal = (value: string | null) => (value === null ? "NULL" : quoteText(value, "spark"));
  const tuples: string[] = [];
  for await (const rows of batches) for (const row of rows) tuples.push(`(${row.map(literal).join(", ")})`);
  if (tuples.length === 0) return withoutRows(fields, "spark");
  return typed(fields, (at) => `col${at + 1}`, `VALUES ${tuples.join(",\n")}`, "spark");
}

function typed(
  fields: IngestColumn[],
  cell: (index: number) => string,
  from: string,
  dialect: Dialect,
): Script {
  const columns = fields.map(
    ({ name, type }, at) => `CAST(${cell(at)} AS ${SQL_TYPES[type]}) AS ${quoteName(name, dialect)}`,
  );
  return { sql: `SELECT ${columns.join(", ")} FROM ${from}`, dialect };
}
