// A period filter in the server's SQL. DuckDB applies the query's own filter to what comes back, so this one may let
// more rows through, but never fewer. The extensions' own pushdown is not used: it compares text by the server's collation.
import { DateTime } from "luxon";
import { addDays } from "../../calendar/dates.ts";
import { type Comparison, type Condition, OPAQUE, TRUE } from "../../sql/conditions.ts";
import { foldName } from "../../sql/quote.ts";
import type { DatabaseType, ServerColumn } from "./database-type.ts";

const ANY_ROW = "1 = 1";
const TIME = /^(.*?) ?'(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d(?::\d\d)?)(\.\d{1,6})?(Z|[+-]\d\d(?::?\d\d)?)?)?'$/;

type Kind = NonNullable<ServerColumn["compares"]>;

export function serverFilter(filter: Condition, columns: ServerColumn[], type: DatabaseType): string {
  if ("subject" in filter) {
    const column = columns.find(({ name }) => foldName(name) === filter.subject.name);
    if (filter.afterCast && /^(date|timestamp|instant)$/.test(column?.compares ?? ""))
      return serverFilter(withoutCast(filter, filter.afterCast), columns, type);
    return column ? comparisonSql(filter, column, type) : ANY_ROW;
  }
  const parts = ("all" in filter ? filter.all : filter.any).map((part) => serverFilter(part, columns, type));
  if ("any" in filter) return parts.includes(ANY_ROW) ? ANY_ROW : `(${parts.join(" OR ") || "1 = 0"})`;
  return parts.filter((part) => part !== ANY_ROW).join(" AND ") || ANY_ROW;
}

/** A test of the bare column, which the server can answer from an index. */
function withoutCast(
  { subject }: Comparison,
  { type, operator, literals }: NonNullable<Comparison["afterCast"]>,
): Condition {
  if (type !== "DATE") {
    const typed = literals.map((literal) =>
      literal.startsWith("'") ? `${type} ${literal}`.trim() : literal,
    );
    return { subject, operator, literals: typed };
  }
  const times = literals.flatMap((literal) => timeOf(literal) ?? []).filter((time) => time < "9999");
  const [first = "", last = first] = times;
  if (times.length < literals.length) return TRUE;
  const bound = (sign: string, time: string, days: number): Condition => ({
    subject,
    operator: sign,
    literals: [`'${addDays(time.slice(0, 10), days)}'`],
  });
  const days = (from: string, to = from): Condition => ({ all: [bound(">=", from, 0), bound("<", to, 1)] });
  if (operator === "IN") return { any: times.map((time) => days(time)) };
  if (operator.startsWith(">")) return bound(">=", first, 0);
  return operator.startsWith("<") ? bound("<", first, 1) : days(first, last);
}

function comparisonSql(
  { subject, operator, literals }: Comparison,
  { name, compares }: ServerColumn,
  { quoteName, byBytes, utcSuffix }: DatabaseType,
): string {
  if (!compares || operator === OPAQUE || (subject.cast && compares !== "integer")) return ANY_ROW;
  const values = literals.map((literal) => VALUES[compares](literal, utcSuffix));
  if (values.includes(undefined)) return ANY_ROW;

  // A collation can only make more texts equal, but it can put them in any order.
  const column =
    compares === "text" && !/^(=|IN)$/.test(operator) ? byBytes(quoteName(name)) : quoteName(name);
  if (operator === "IN") return `${column} IN (${values.join(", ")})`;
  if (operator === "BETWEEN") return `${column} BETWEEN ${values.join(" AND ")}`;
  // The 14th is before 17:00 on the 14th.
  const isCut = compares === "date" && !timeOf(literals[0] ?? "")?.endsWith(" 00:00:00");
  return `${column} ${isCut && operator === "<" ? "<=" : operator} ${values[0]}`;
}

/** One of DuckDB's literals as the server's, for each kind of column. `undefined` if they might read it differently. */
const VALUES: Record<Kind, (literal: string, utcSuffix: string) => string | undefined> = {
  integer: (literal) => /^('?)(\d{1,18})\1$/.exec(literal)?.[2],
  text: (literal) => (/^'[\d :.T-]+'$/.test(literal) ? literal : undefined),
  date: (literal) => quoted(timeOf(literal)?.slice(0, 10)),
  timestamp: (literal) => quoted(timeOf(literal)),
  instant: (literal, utcSuffix) => quoted(timeOf(literal, true)?.concat(utcSuffix)),
};

const quoted = (text?: string) => text && `'${text}'`;

/** In UTC, as `2025-01-14 17:00:00`. An offset is certain to count only where one side of the comparison is an instant. */
function timeOf(literal: string, isColumnInstant = false): string | undefined {
  const [, type, day, clock = "00:00", fraction = "", offset = ""] = TIME.exec(literal) ?? [];
  const offsetCounts = type ? type.endsWith("ZONE") : isColumnInstant;
  if (!day || (/[1-9]/.test(offset) && !offsetCounts)) return undefined;
  if (type === "DATE") return timeOf(`'${day}'`);
  const time = DateTime.fromISO(`${day}T${clock}${offset}`, { zone: "utc" });
  if (!time.isValid || time.year < 1 || time.year > 9999) return undefined;
  return time.toSQL({ includeOffset: false }).slice(0, 19) + fraction;
}
