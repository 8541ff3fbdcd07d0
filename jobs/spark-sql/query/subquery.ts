import { truth } from "../functions/comparison.ts";
import type { Expression } from "../syntax/tree.ts";
import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { commonType } from "../values/coercion.ts";
import { requireComparable } from "../values/ordering.ts";
import { cases, type Value } from "../values/value.ts";
import type { Term } from "./columns.ts";
import { formOf, textOfQuery } from "./form.ts";
import { asRelation, type Scope } from "./scope.ts";

interface Pair {
  tested: Value;
  found: Value;
}

/** IN compares structs by position, whatever their fields are called. */
export function byPosition(value: Term): Term {
  if (value.type.kind !== "struct") return value;
  const fields = value.type.fields.map(({ type }, index) => ({ name: `col${index + 1}`, type }));
  return { ...cast(value, { kind: "struct", fields }), isConstant: value.isConstant };
}

/** `x IN (subquery)`. See negation.ts for why it is not NULL. */
function isIn({ tested, found }: Pair, from: string, { isInJoin }: Scope, isFilter: boolean): Term {
  const standard = `${tested.sql} IN (SELECT ${found.sql} FROM ${from})`;
  if (isInJoin) {
    // With a NULL and no match, Spark gives false if it knows that the operand is never NULL, and otherwise NULL.
    const refusal = refuseValue(
      "NOT IN (subquery) in ON, or IN as a value there, where the subquery gives a NULL",
      `concat('tested: ', ${tested.sql})`,
    );
    return truth(
      cases([`${tested.sql} IS NOT NULL`, isFilter ? standard : `coalesce(${standard}, ${refusal})`]),
    );
  }
  // Spark knows the answer for a constant NULL beforehand, and does not look whether the subquery is empty.
  const write = (test: string) =>
    tested.isConstant
      ? cases([`${tested.sql} IS NOT NULL`, `coalesce(${test}, false)`])
      : `coalesce(${test}, false)`;
  // DuckDB makes a semi join only of a bare IN.
  if (isFilter && !tested.isConstant) return truth(standard);
  return { ...truth(write(standard)), negation: { sql: write(`NOT (${standard})`) } };
}

/** `(x, y) IN (subquery)`. DuckDB's own would take two NULLs for equal, which Spark does only in a join. */
function isRowIn(pairs: Pair[], from: string, { isInJoin }: Scope): Term {
  const equals = isInJoin ? "IS NOT DISTINCT FROM" : "=";
  const isEqual = `(${pairs.map(({ tested, found }) => `(${tested.sql} ${equals} ${found.sql})`).join(" AND ")})`;
  const exists = (condition: string) => `EXISTS (SELECT 1 FROM ${from} WHERE ${condition})`;
  if (isInJoin) return truth(exists(isEqual));
  // Only rows with a NULL have to be compared with every row of the other side.
  const mayMatch = (side: keyof Pair) =>
    exists(`(${pairs.map((pair) => `${pair[side].sql} IS NULL`).join(" OR ")}) AND ${isEqual} IS NULL`);
  const sql = `(NOT (${exists(isEqual)} OR ${mayMatch("tested")} OR ${mayMatch("found")}))`;
  return { ...truth(exists(isEqual)), negation: { sql, isCostly: true } };
}

export function translateSubquery(
  { use, query, args }: Expression & { kind: "subquery" },
  scope: Scope,
  isFilter: boolean,
): Term {
  const { pass, translate, ctes } = scope;
  const correlation = { references: 0 };
  const translated = translate.query(query, {
    pass,
    translate,
    ctes,
    columns: [],
    outer: scope,
    correlation,
    dropsEmptyTotals: use !== "scalar",
  });
  if (correlation.references > 0) pass.correlated.add(query);
  const operands = args.map((arg) => translate.expression(arg, scope));
  const formed = (term: Term) => ({ ...term, form: formOf(`${use} ${textOfQuery(query)}`, operands, term) });
  if (use === "exists") return formed(truth(`EXISTS (${translated.sql})`));
  const { sql: from, columns } = asRelation(translated, pass);
  const [first] = columns;
  const expected = Math.max(args.length, 1);
  if (!first || columns.length !== expected)
    refuse(`a subquery with ${columns.length} columns where ${expected} belong`);
  if (use === "scalar")
    return formed({ sql: `(SELECT ${first.value.sql} FROM ${from})`, type: first.value.type });

  const pairs = columns.map(({ value }, index) => {
    const [tested, found] = [byPosition(operands[index] as Term), byPosition(value)];
    const type = commonType([tested.type, found.type], "IN");
    requireComparable({ type });
    return { tested: { ...cast(tested, type), isConstant: tested.isConstant }, found: cast(found, type) };
  });
  const [only] = pairs;
  return formed(only && pairs.length === 1 ? isIn(only, from, scope, isFilter) : isRowIn(pairs, from, scope));
}
