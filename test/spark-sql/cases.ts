import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/**
 * One line of a file in cases/: a whole query, or an expression over the table that the last `-- over TABLE` named.
 * A line that starts with `~` may fail on some rows, in either engine, but never gives another value than Spark.
 */
export interface Case {
  sql: string;
  table?: string;
  mayFail?: boolean;
}

/** The types of the columns, and each row as text. A row that fails is FAILED. */
export interface Answer {
  types: string;
  rows: string[];
}
export const FAILED = "(failed)";

export const keyOf = ({ sql, table }: Case) => (table ? `${sql} FROM ${table}` : sql);

export function parseCases(text: string): Case[] {
  let table: string | undefined;
  return text.split(/\n(?! )/).flatMap((line) => {
    if (line.startsWith("-- over")) table = line.split(" ")[2];
    if (!line.trim() || line.startsWith("--")) return [];
    const sql = line.replace(/^~ ?/, "").trim();
    return [{ sql, table: table === "queries" ? undefined : table, mayFail: line.startsWith("~") }];
  });
}

const folder = new URL("cases/", import.meta.url);
export const CASE_FILES = readdirSync(folder).map((name) => ({
  name,
  cases: parseCases(readFileSync(new URL(name, folder), "utf8")),
  answersFile: fileURLToPath(new URL(`answers/${name.replace(/sql$/, "json")}`, import.meta.url)),
}));

const digest = (text: string, length: number) =>
  createHash("sha1").update(text).digest("base64url").slice(0, length);

/** An answer in short, for the record: in full if it is small, or else a digest, of each row where rows may fail. */
export function abridge({ types, rows }: Answer, { mayFail }: Case): Answer {
  if (mayFail) return { types, rows: rows.map((row) => (row === FAILED ? row : digest(row, 4))) };
  const text = rows.join("\n");
  return { types, rows: [text.length <= 40 ? text : `#${digest(text, 10)}`] };
}

/** How our answer departs from Spark's. Empty if it does not. */
export function differences(ours: Answer, spark: Answer, { mayFail }: Case): string[] {
  if (ours.rows.length !== spark.rows.length)
    return [`rows ${JSON.stringify(ours.rows)}, not ${JSON.stringify(spark.rows)}`];
  const wrong = ours.rows.flatMap((row, index) =>
    (row === FAILED ? mayFail : row === spark.rows[index])
      ? []
      : [`row ${index}: ${row}, not ${spark.rows[index]}`],
  );
  return ours.types === spark.types ? wrong : [`types ${ours.types}, not ${spark.types}`, ...wrong];
}

/** The text of a file in answers/, one case a line. */
export function recordOf(cases: Case[], answers: Answer[]): string {
  const lines = cases.map((one, index) => {
    const { types, rows } = abridge(answers[index], one);
    return `${JSON.stringify(keyOf(one))}: ${JSON.stringify([types, ...rows])}`;
  });
  return `{\n${[...new Set(lines)].join(",\n")}\n}\n`;
}
