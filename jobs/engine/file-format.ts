import type { Column } from "../sql/probe.ts";
import { quoteName } from "../sql/quote.ts";

/** How a result is written. Both engines have DuckDB write the file, so a format is the parts of a COPY. */
export interface FileFormat {
  compression: "none" | "gzip" | "snappy";
  copy(query: string, columns: Column[]): { select: string; options: string[] };
}

/** A query with each column converted, under its own name. */
export function convertColumns(
  query: string,
  columns: Column[],
  convert: (column: string, type: string) => string,
): string {
  const list = columns.map(
    ({ name, type }, index) => `${convert(`#${index + 1}`, type)} AS ${quoteName(name)}`,
  );
  return `SELECT ${list.join(", ")} FROM (${query})`;
}
