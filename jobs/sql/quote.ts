import type { Dialect } from "../../config/compat.ts";

export function quoteText(text: string, dialect: Dialect = "duckdb"): string {
  // Spark reads '' as two adjacent strings, and a backslash as an escape.
  return dialect === "spark" ? `'${text.replace(/['\\]/g, "\\$&")}'` : `'${text.replaceAll("'", "''")}'`;
}

export function quoteName(name: string, dialect: Dialect = "duckdb"): string {
  return dialect === "spark" ? `\`${name.replaceAll("`", "``")}\`` : `"${name.replaceAll('"', '""')}"`;
}

/** A dotted name such as `catalog.namespace.table`, each part quoted. */
export function quotePath(parts: readonly string[], dialect: Dialect = "duckdb"): string {
  return parts.map((part) => quoteName(part, dialect)).join(".");
}

/** A name as DuckDB compares it: it ignores the case of ASCII letters only. */
export function foldName(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export function escapeGlob(path: string): string {
  return path.replace(/[*?[]/g, "[$&]");
}
