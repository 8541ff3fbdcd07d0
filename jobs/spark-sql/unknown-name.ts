import type { Column } from "../sql/probe.ts";
import { refuse } from "./unsupported.ts";

/** Stands in a column's name for a part whose text in Spark is not known. It does no harm until a file or a table shows the name. */
export const UNKNOWN_NAME = "‹?›";

export const hasUnknownName = ({ name }: Column) => name.includes(UNKNOWN_NAME);

export function refuseUnknownNames(columns: Column[]): void {
  const at = columns.findIndex(hasUnknownName);
  if (at >= 0) refuse(`the name that Spark gives column ${at + 1}, ${columns[at]?.name}`, "Give it an alias");
}
