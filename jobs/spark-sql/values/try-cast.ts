import { refuse } from "../unsupported.ts";
import { cast } from "./cast.ts";
import { matches } from "./text-to-value.ts";
import { innerTypes, isDatetime, isIntegral, isNumeric, sparkName, type SparkType } from "./types.ts";
import { cases, narrowed, share, type Value } from "./value.ts";

/** TRY_CAST follows the ANSI rules, with NULL for each error: it neither wraps around nor reads '1.5' as an integer. */
export function tryCast(value: Value, to: SparkType): Value {
  const { sql, type: from } = value;
  if (isIntegral(to) && from.kind === "string") {
    const whole = (text: string) =>
      cases([
        `NOT contains(${text}, '.') AND ${matches(text, String.raw`(?s).*\d.*`)}`,
        cast({ sql: text, type: from }, to).sql,
      ]);
    return { sql: share([sql], whole), type: to };
  }
  if (isIntegral(to) && isNumeric(from)) {
    return { sql: narrowed(isIntegral(from) ? sql : `trunc(${sql})`, to), type: to };
  }
  const isAlike =
    to.kind === "string" ||
    (innerTypes(to).length === 0 &&
      (from.kind === "string" || from.kind === "void" || isDatetime(from) === isDatetime(to)));
  return isAlike ? cast(value, to) : refuse(`try_cast from ${sparkName(from)} to ${sparkName(to)}`);
}
