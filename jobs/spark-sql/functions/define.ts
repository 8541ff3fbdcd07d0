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

export interface AggregateSite extends CallSite {
  ignoreNulls: boolean;
  /** A window function whose rows come in a stated order. */
  isOrdered: boolean;
  /** SQL for one of DuckDB's aggregates, with the call's DISTINCT, FILTER and OVER, and perhaps a further condition. */
  aggregate: (name: string, args: string, condition?: string) => string;
}
export type AggregateRule = (args: Value[], site: AggregateSite) => Value;

export function refuseArguments(args: Value[], { name }: Pick<CallSite, "name">): never {
  return refuse(`${name}(${args.map(({ type }) => sparkName(type)).join(", ")})`);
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
  implicitCast(value, type) ?? refuse(`${site.name} with an argument of type ${sparkName(value.type)}`);

/** The literal text of an argument that must be constant. Throws if it depends on the row. */
export function constantOf(value: Value, type: SparkType, site: CallSite): string | null {
  const { literal } = site.fold(argumentAs(value, type, site));
  return literal === undefined
    ? refuse(`${site.name} with a pattern or setting that is not a constant`)
    : literal;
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
