import { convertColumns, type FileFormat } from "../../engine/engine.ts";

export const jsonlFormat = (): FileFormat => ({
  compression: "none",
  copy: (query, columns) => ({
    select: convertColumns(query, columns, validInJson),
    options: ["FORMAT json"],
  }),
});

/** JSON has no NaN or Infinity. */
function validInJson(column: string, type: string): string {
  return type === "DOUBLE" || type === "FLOAT" ? `CASE WHEN isfinite(${column}) THEN ${column} END` : column;
}
