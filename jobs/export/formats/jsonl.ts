import { convertColumns, type FileFormat } from "../../engine/engine.ts";
import { isFloat, notFiniteAlarms } from "./numbers.ts";

export const jsonlFormat = (): FileFormat => ({
  compression: "none",
  copy: (query, columns) => ({
    select: convertColumns(query, columns, validInJson),
    options: ["FORMAT json"],
  }),
  alarms: notFiniteAlarms,
});

/** All up to the next NaN or Infinity that is not inside a string. */
const NOT_FINITE = String.raw`((?:"(?:[^"\\]|\\.)*"|[^"NI-]|-\d)*)-?(?:NaN|Infinity)`;

/** JSON has no NaN or Infinity. */
function validInJson(column: string, type: string): string {
  if (isFloat(type)) return `CASE WHEN isfinite(${column}) THEN ${column} END`;
  if (!/\b(DOUBLE|FLOAT|JSON)\b/.test(type) || type.startsWith("ENUM")) return column;
  // With a NaN at the very end, each match starts where the last one ended, and so never within a string.
  const mended = `regexp_replace(to_json(${column})::VARCHAR || 'NaN', '${NOT_FINITE}', '\\1null', 'g')`;
  return `left(${mended}, -length('null'))::JSON`;
}
