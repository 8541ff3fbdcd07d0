import { convertColumns, type FileFormat } from "../../engine/engine.ts";
import { tokenize } from "../../sql/tokens.ts";
import { notFiniteAlarms } from "./numbers.ts";

export const parquetFormat = (): FileFormat => ({
  compression: "snappy",
  copy: (query, columns) => ({ select: convertColumns(query, columns, exact), options: ["FORMAT parquet"] }),
  alarms: notFiniteAlarms,
});

/** DuckDB would round a HUGEINT, which every SUM of integers is, to a DOUBLE. */
function exact(column: string, type: string): string {
  const words = Array.from(tokenize(type, "duckdb"), ({ source }) =>
    source.replace(/^U?HUGEINT$/, "DECIMAL(38,0)"),
  );
  return words.join("") === type ? column : `${column}::${words.join("")}`;
}
