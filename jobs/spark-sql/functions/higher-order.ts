import { cast } from "../values/cast.ts";
import { arrayOf, isSameType, type SparkType, T } from "../values/types.ts";
import { cases, share, type Value } from "../values/value.ts";
import { byName } from "./define.ts";

/** Translates a lambda's body, given what its parameters stand for. */
export type Lambda = (...parameters: Value[]) => Value;

interface Operands {
  list: string;
  element: SparkType;
  /** The arguments between the array and the lambdas. */
  others: Value[];
  lambdas: Lambda[];
  /** A parameter name that no enclosing lambda has. */
  variable: string;
}

function applied(
  name: string,
  { list, element, others, lambdas: [lambda, extra], variable: item }: Operands,
) {
  const body =
    others.length > 0 || extra
      ? undefined
      : lambda?.({ sql: item, type: element }, { sql: `CAST(${item}i - 1 AS INTEGER)`, type: T.int });
  return body && { sql: `${name}(${list}, lambda ${item}, ${item}i: ${body.sql})`, type: body.type };
}

/** `exists` and `forall`: `deciding` if any result equals it; else NULL if any is NULL; else its opposite. */
const quantifier = (deciding: boolean) => (operands: Operands) => {
  const results = applied("list_transform", operands);
  if (results?.type.kind !== "boolean") return undefined;
  const sql = share([results.sql], (all) =>
    cases(
      [`list_contains(${all}, ${deciding})`, String(deciding)],
      [`list_count(${all}) = len(${all})`, String(!deciding)],
    ),
  );
  return { sql, type: T.boolean };
};

export const HIGHER_ORDER = byName<(operands: Operands) => Value | undefined>({
  transform: (operands) => {
    const mapped = applied("list_transform", operands);
    return mapped && { sql: mapped.sql, type: arrayOf(mapped.type) };
  },
  filter: (operands) => {
    const kept = applied("list_filter", operands);
    return kept?.type.kind === "boolean" ? { sql: kept.sql, type: arrayOf(operands.element) } : undefined;
  },
  exists: quantifier(true),
  forall: quantifier(false),
  "aggregate reduce": ({ list, element, others: [start], lambdas: [merge, finish], variable: v }) => {
    if (!start || !merge) return undefined;
    // DuckDB's `list_reduce` needs accumulator and elements of one type, so both are `{total, item}`.
    const merged = merge({ sql: `${v}.total`, type: start.type }, { sql: `${v}x.item`, type: element });
    if (!isSameType(merged.type, start.type)) return undefined;
    const none = (type: SparkType) => cast({ sql: "NULL", type: T.void }, type).sql;
    const pairs = `list_transform(${list}, lambda ${v}x: {total: ${none(start.type)}, item: ${v}x})`;
    const first = `{total: ${start.sql}, item: ${none(element)}}`;
    const total = {
      sql: `(list_reduce(${pairs}, lambda ${v}, ${v}x: {total: ${merged.sql}, item: ${v}x.item}, ${first})).total`,
      type: start.type,
    };
    const finished = finish?.(total) ?? total;
    return { sql: cases([`${list} IS NOT NULL`, finished.sql]), type: finished.type };
  },
});
