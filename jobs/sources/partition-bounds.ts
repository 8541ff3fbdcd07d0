// Whether a manifest or a file can hold rows of a period, judged by its partition values or statistics. In doubt, it can.
import { type Comparison, type Condition, OPAQUE } from "../sql/conditions.ts";
import { unquote } from "../sql/tokens.ts";

/** A field of a partition spec, with the folded name and the Iceberg type of its source column. */
export interface SpecField {
  transform: string;
  column?: string;
  type?: unknown;
}

type Value = string | number;
/** The least and the greatest value, both inclusive. */
export type Bounds = [low: Value, high: Value] | undefined;

const DAY_MS = 86_400_000;
/** Each transform counts its units from 1970. This gives the time at which a unit starts. */
const UNIT_START: Record<string, (count: number) => number> = {
  year: (count) => Date.UTC(1970, 12 * count),
  month: (count) => Date.UTC(1970, count),
  day: (count) => count * DAY_MS,
  hour: (count) => count * 3_600_000,
  // Not Iceberg's: for the bounds of a timestamp column.
  millisecond: (count) => count,
};
const TIME = /^([A-Z ]*)'(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d(?::\d\d)?)(\.\d+)?(?:\+00)?)?'$/;

export const isTimeTransform = ({ transform }: SpecField) => Object.hasOwn(UNIT_START, transform);

/** `bounds` has an entry for each field. */
export function mayMatch(filter: Condition, fields: SpecField[], bounds: Bounds[]): boolean {
  if ("all" in filter) return filter.all.every((part) => mayMatch(part, fields, bounds));
  if ("any" in filter) return filter.any.some((part) => mayMatch(part, fields, bounds));
  return fields.every(
    (field, at) => field.column !== filter.subject.name || mayMeet(filter, field, bounds[at]),
  );
}

function mayMeet({ operator, literals }: Comparison, field: SpecField, bounds: Bounds): boolean {
  const holds = (sign: string, literal = "") => {
    const [values, constant] = (bounds && comparable(field, bounds, literal)) ?? [];
    if (!values || !constant || [...values, ...constant].some((each) => Number.isNaN(each))) return true;
    const mayBeBelow = sign === "<" ? values[0] < constant[1] : values[0] <= constant[1];
    const mayBeAbove = sign === ">" ? values[1] > constant[0] : values[1] >= constant[0];
    return (sign.startsWith(">") || mayBeBelow) && (sign.startsWith("<") || mayBeAbove);
  };
  if (operator === OPAQUE) return true;
  // In `IN (10, '01')`, one literal decides the type that the other is read as.
  if (new Set(literals.map((literal) => /^[A-Z ]*'/.exec(literal)?.[0])).size > 1) return true;
  if (operator === "BETWEEN") return holds(">=", literals[0]) && holds("<=", literals[1]);
  return literals.some((literal) => holds(operator, literal));
}

/** The column's values, and what the literal can mean, in a form that orders as DuckDB would compare the two. */
function comparable(
  field: SpecField,
  [low, high]: NonNullable<Bounds>,
  literal: string,
): Bounds[] | undefined {
  const { transform, type } = field;
  const both = (value: Value): Bounds => [value, value];
  const startOf = UNIT_START[transform === "identity" && type === "date" ? "day" : transform];
  if (startOf) {
    const [, cast, day, clock = "00:00", fraction] = TIME.exec(literal) ?? [];
    const [time, isDate] = [Date.parse(`${day}T${clock}Z`), type === "date" || cast === "DATE "];
    // Iceberg's writers put some times before 1970 into a neighbouring partition.
    const margin = Number(low) > 0 ? 0 : 1;
    const constant: Bounds = [isDate ? Date.parse(`${day}`) : time, fraction ? time + 1000 : time];
    return [[startOf(Number(low) - margin), startOf(Number(high) + 1 + margin) - 0.5], constant];
  }
  if (transform !== "identity") return undefined;
  if (type === "string" && /^'[ -~]*'$/.test(literal)) return [[low, high], both(unquote(literal))];
  if (low === high && /^\d{4}-\d\d-\d\d$/.test(String(low)) && literal.startsWith("DATE "))
    return comparable({ transform, type: "date" }, [daysOf(low), daysOf(low)], literal);
  // Text is cast when it meets a number. Its bounds are in the order of text, so only a single value tells.
  const isDigits = type === "string" && low === high && /^\d{1,9}$/.test(String(low));
  const isNumeric = type === "int" || type === "long" || isDigits;
  const digits = /^('?)(\d{1,9})\1$/.exec(literal)?.[2];
  return isNumeric && digits ? [[Number(low), Number(high)], both(Number(digits))] : undefined;
}

/** The first and the last millisecond of a field of time. `undefined` for any other field. */
export function millisecondsOf(field: SpecField, bounds: NonNullable<Bounds>): [number, number] | undefined {
  if (!isTimeTransform(field) && !(field.transform === "identity" && field.type === "date")) return undefined;
  const [from = NaN, until = NaN] = comparable(field, bounds, "")?.[0]?.map(Number) ?? [];
  return Number.isNaN(from + until) ? undefined : [from, Math.floor(until)];
}

/** A manifest list's bounds for a field: bytes, which DuckDB prints with `\xFF` escapes. */
export function boundsOfManifest(field: SpecField, ...printed: (string | null | undefined)[]): Bounds {
  const [low, high] = printed.map((text) => {
    const latin = text?.replace(/\\x(..)/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    const bytes = Buffer.from(latin ?? "", "latin1");
    if (field.transform === "identity" && field.type === "string") return latin && bytes.toString();
    if (bytes.length === 8) return Number(bytes.readBigInt64LE());
    return bytes.length === 4 ? bytes.readInt32LE() : undefined;
  });
  return low === undefined || high === undefined ? undefined : [low, high];
}

const daysOf = (date: Value) => Date.parse(String(date)) / DAY_MS;

/** A file's partition value, in which a day is either a count or a date. */
export function boundsOfFile({ type }: SpecField, value: unknown): Bounds {
  const known = typeof value === "string" && type !== "string" ? daysOf(value) : value;
  return typeof known === "string" || typeof known === "number" ? [known, known] : undefined;
}
