import { UnsupportedSparkSql } from "./unsupported.ts";

/** The refusal whose text `refuseValue` had DuckDB raise. `undefined` for any other text. */
export function refusalIn(text: string): UnsupportedSparkSql | undefined {
  const [before = "", after = ""] = new UnsupportedSparkSql("\0").message.split("\0");
  if (!text.startsWith(before) || !text.endsWith(after)) return undefined;
  return new UnsupportedSparkSql(text.slice(before.length, -after.length));
}
