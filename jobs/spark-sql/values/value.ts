import { createHash } from "node:crypto";
import { quoteText } from "../../sql/quote.ts";
import { tokenize } from "../../sql/tokens.ts";
import { withoutMarks } from "../refusal-marks.ts";
import { duckdbName, type SparkType, T } from "./types.ts";

/** A translated expression. */
export interface Value {
  /** DuckDB SQL that is safe as an operand, and whose type is exactly `duckdbName(type)`. */
  sql: string;
  type: SparkType;
  /** For a literal: its text, or `null` for NULL. */
  literal?: string | null;
  /** Depends on no row, so it can be worked out before the query runs. */
  isConstant?: boolean;
  /** For a TIMESTAMPTZ column, the bare column. Only a filter on that is pushed down to the file reader. */
  zoned?: string;
  /** For a bare `char(n)` column, its n. Spark pads such a column and what it is compared with. */
  charLength?: number;
  /** Set if all its decimals, or a part of them, are as `percentile_approx` gave them. See own-scale.ts. */
  ownScale?: "throughout" | "in part";
  /** For an array: SQL for its length that does without the array. */
  length?: string;
}

export const sqlCast = (sql: string, type: SparkType) => `CAST(${sql} AS ${duckdbName(type)})`;

export const sqlList = (values: Value[]) => values.map(({ sql }) => sql).join(", ");

/** Hides a call from DuckDB's optimizer, which loses its NULLs when it simplifies a comparison with a constant. */
export const opaque = (sql: string) => `greatest(${sql})`;

/** A number in a narrower type, or NULL where it does not fit. */
export const narrowed = (sql: string, type: SparkType) => opaque(`TRY_CAST(${sql} AS ${duckdbName(type)})`);

export const nullOf = (type: SparkType): Value => ({
  sql: type.kind === "void" ? "NULL" : sqlCast("NULL", type),
  type,
  literal: null,
  isConstant: true,
});

/** A DuckDB string literal. NUL would end the statement, so it is spelled out. */
export function sqlText(text: string): string {
  const parts = text.split("\0").map((part) => quoteText(part));
  return parts.length > 1 ? `(${parts.join(" || chr(0) || ")})` : quoteText(text);
}

/** A literal, from text that DuckDB reads as that type. */
export function literalOf(text: string, type: SparkType): Value {
  const isBare = type.kind === "boolean" || (type.kind === "int" && !text.startsWith("-"));
  const sql = isBare ? text : type.kind === "string" ? sqlText(text) : sqlCast(quoteText(text), type);
  return { sql, type, literal: text, isConstant: true };
}

export const intOf = (number: number) => literalOf(String(number), T.int);

export const zonedColumn = (column: string): Value => ({
  sql: `make_timestamp(epoch_us(${column}))`,
  type: T.timestamp,
  zoned: column,
});

/**
 * A lambda parameter name derived from `text`, so that equal expressions translate to equal SQL. In DuckDB a
 * column or table of the same name hides a parameter, which is why fixed names elsewhere end in `$`.
 */
const variableFor = (text: string) =>
  `v${createHash("sha1").update(withoutMarks(text)).digest("hex").slice(0, 8)}`;

/** A column, a literal, or a literal with its type: `CAST('1.5' AS DOUBLE)`. */
function isCheapToRepeat(sql: string): boolean {
  const [first, , third] = tokenize(sql, "duckdb");
  return (first?.key === "CAST" && third?.kind === "string") || !hasToken(sql, "(", "[", "{");
}

function hasToken(sql: string, ...keys: string[]): boolean {
  for (const { key } of tokenize(sql, "duckdb")) if (keys.includes(key)) return true;
  return false;
}

const MOST_REPEATED_CHARACTERS = 240;

/**
 * Writes an expression that uses its operands several times. Long operands are named through a lambda:
 * repeating them would make the SQL, and the work, grow exponentially with nesting.
 */
export function share<const Operands extends readonly string[]>(
  operands: Operands,
  write: (...operands: { -readonly [K in keyof Operands]: string }) => string,
): string {
  const apply = (names: readonly string[]) => (write as (...names: string[]) => string)(...names);
  const compound = [...new Set(operands.filter((operand) => !isCheapToRepeat(operand)))];
  if (compound.length === 0) return apply(operands);
  const variable = variableFor(compound.join());
  const nameOf = (operand: string) =>
    compound.length > 1 ? `${variable}.f${compound.indexOf(operand)}` : variable;
  const body = apply(operands.map((operand) => (compound.includes(operand) ? nameOf(operand) : operand)));
  const repeated = compound.map(
    (operand) => Math.max(body.split(nameOf(operand)).length - 2, 0) * operand.length,
  );
  const firstLambda = body.search(/\blambda /);
  const mustBind = (operand: string) =>
    // A random value must be drawn once.
    /\b(random|uuid\w*)\(/.test(operand) ||
    // Inside a lambda an operand would be worked out anew for each item, and DuckDB allows no subquery or window there.
    (firstLambda >= 0 && body.includes(nameOf(operand), firstLambda));
  if (repeated.reduce((a, b) => a + b) <= MOST_REPEATED_CHARACTERS && !compound.some(mustBind))
    return apply(operands);
  const fields = compound.map((operand, index) => `f${index}: ${operand}`);
  return `list_transform([${compound.length > 1 ? `{${fields.join(", ")}}` : compound[0]}], lambda ${variable}: ${body})[1]`;
}

/** Like `share` for one operand that is costly however short its SQL is: it is always worked out once. */
export function bind(operand: string, write: (name: string) => string): string {
  const variable = `${variableFor(operand)}b`;
  return `list_transform([${operand}], lambda ${variable}: ${write(variable)})[1]`;
}

/** A list function with a lambda: `overList("list_filter", list, (item) => …)`. */
function overList(name: string, list: string, write: (item: string, position: string) => string): string {
  const item = `${variableFor(list)}e`;
  const body = write(item, `${item}i`);
  return `${name}(${list}, lambda ${body.includes(`${item}i`) ? `${item}, ${item}i` : item}: ${body})`;
}

export const mapList = (list: string, write: (item: string, position: string) => string) =>
  overList("list_transform", list, write);
export const filterList = (list: string, write: (item: string, position: string) => string) =>
  overList("list_filter", list, write);

type Branch = readonly [condition: string, result: string];

/** A CASE expression. A last plain string is its ELSE. */
export function cases(...branches: (Branch | string)[]): string {
  const parts = branches.map((branch) =>
    typeof branch === "string" ? `ELSE ${branch}` : `WHEN ${branch[0]} THEN ${branch[1]}`,
  );
  return `(CASE ${parts.join(" ")} END)`;
}
