import { inSqlWords } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import { implicitCast } from "../values/coercion.ts";
import { arrayOf, type PlainKind, sparkName, type SparkType, T } from "../values/types.ts";
import { cases, nullOf, share, sqlCast, type Value } from "../values/value.ts";

export interface CallSite {
  name: string;
  /** The result is rounded later in the same expression, so a difference in its last bit is harmless. */
  isRounded: boolean;
  /** The result is only used as a filter, so NULL and false are equivalent. */
  isFilter: boolean;
  /** Evaluates a constant expression to a literal. Returns any other value unchanged. */
  fold: (value: Value) => Value;
}

/** Translates one call, given its translated arguments. */
export type Rule = (args: Value[], site: CallSite) => Value;
export type Rules = Record<string, Rule>;

/** The rows that a window function sees, where those differ from row to row or come in a stated order. */
export interface Frame {
  /** Works a window function out beforehand, so that it can be the argument of another. */
  column: (sql: string) => string;
  /** The row's place in its partition. */
  position: () => string;
  /** The values that are not NULL, as a list in the frame's order. NULL where such lists would take too much memory. */
  listed: (sql: string) => string;
  /** The value so many values after this row in the partition, not counting NULLs. Before it, for a negative offset. */
  skippingNulls: (sql: string, offset: number) => string;
  /** For a frame that starts at its partition's first row: the sum of doubles, added one by one. */
  runningSum?: (sql: string) => string;
  /** For such a frame too: an aggregate over the earlier rows of the partition that have this row's `key`. */
  overEarlier?: (aggregate: string, key: string) => string;
}

export interface AggregateSite extends CallSite {
  ignoreNulls: boolean;
  isDistinct: boolean;
  /** The call has `WITHIN GROUP (ORDER BY … DESC)`. */
  isDescending: boolean;
  frame?: Frame;
  /** SQL for one of DuckDB's aggregates, with the call's DISTINCT, FILTER and OVER, and perhaps a further condition. */
  aggregate: (name: string, args: string, condition?: string) => string;
}
export type AggregateRule = (args: Value[], site: AggregateSite) => Value;

export function refuseArguments(args: Value[], { name }: Pick<CallSite, "name">): never {
  const types = args.map(({ type }) => sparkName(type)).join(", ");
  return refuse(`${inSqlWords(name)} with ${types ? `the argument types (${types})` : "no arguments"}`);
}

/** A rule for `least` to `most` arguments of any type. It returns `undefined` to refuse them. */
export function taking<Site extends CallSite = CallSite>(
  least: number,
  most: number,
  rule: (site: Site, ...args: Value[]) => Value | undefined,
) {
  return (args: Value[], site: Site): Value =>
    (args.length >= least && args.length <= most ? rule(site, ...args) : undefined) ??
    refuseArguments(args, site);
}

/** Casts an argument implicitly to the type that a function expects, or throws. */
export const argumentAs = (value: Value, type: SparkType, site: CallSite) =>
  implicitCast(value, type) ??
  refuse(`${inSqlWords(site.name)} with an argument of type ${sparkName(value.type)}`);

/** The literal text of an argument that must be constant. Throws if it depends on the row. */
export function constantOf(value: Value, type: SparkType, site: CallSite): string | null {
  const { literal } = site.fold(argumentAs(value, type, site));
  return literal === undefined
    ? refuse(`${site.name} with a pattern or setting that is not a constant`)
    : literal;
}

/** The same for a number of any type, or an interval's count. Unlike a double itself, its text can be worked out beforehand. */
export function constantNumber({ sql, literal, isConstant }: Value, site: CallSite): number | null {
  const text =
    literal ?? constantOf({ sql: sqlCast(sql, T.string), type: T.string, isConstant }, T.string, site);
  return text === null ? null : Number(text);
}

const typeOf = (name: string) =>
  name.endsWith("[]") ? arrayOf(T[name.slice(0, -2) as PlainKind]) : T[name as PlainKind];

/**
 * A rule from a signature such as `"string, int, int? -> string"`. Arguments get Spark's implicit casts, and
 * `write` gets their SQL. `?` marks an optional parameter. `!` marks one that must be constant: `write` gets
 * its text rather than SQL, and if it is NULL so is the result.
 */
export function fn(signature: string, write: (...args: string[]) => string): Rule {
  const [inputs = "", output = ""] = signature.split("->").map((side) => side.trim());
  const parameters = inputs.split(", ").filter(Boolean);
  const type = typeOf(output);
  const required = parameters.filter((parameter) => !parameter.endsWith("?")).length;
  return taking(required, parameters.length, (site, ...args) => {
    const isConstant = (index: number) => parameters[index]?.includes("!");
    const texts = args.map((arg, index) => {
      const expected = typeOf(parameters[index]?.replace(/[!?]/g, "") ?? "");
      return isConstant(index) ? constantOf(arg, expected, site) : argumentAs(arg, expected, site).sql;
    });
    if (!texts.every((text) => text !== null)) return nullOf(type);
    const operands = texts.map((text, index) => (isConstant(index) ? "constant" : text));
    const sql = share(operands, (...names) =>
      write(...texts.map((text, index) => (isConstant(index) ? text : (names[index] ?? text)))),
    );
    return { sql: sqlCast(sql, type), type };
  });
}

/** Wraps `sql` so that it is NULL when any operand is NULL. */
export const unlessNull = (operands: string[], sql: string) =>
  cases([operands.map((operand) => `${operand} IS NOT NULL`).join(" AND "), sql]);

/** Gives each rule all the names in its key, such as `"upper ucase"`. */
export function byName<R>(...tables: Record<string, R>[]): Map<string, R> {
  const entries = tables.flatMap((table) => Object.entries(table));
  return new Map(entries.flatMap(([names, rule]) => names.split(" ").map((name) => [name, rule] as const)));
}
