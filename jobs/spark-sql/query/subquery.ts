import { truth } from "../functions/comparison.ts";
import type { Expression } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { commonType } from "../values/coercion.ts";
import { requireComparable } from "../values/ordering.ts";
import type { Value } from "../values/value.ts";
import { asRelation, type Scope } from "./scope.ts";

export function translateSubquery(
  { use, query, args }: Expression & { kind: "subquery" },
  scope: Scope,
): Value {
  const { pass, translate, ctes } = scope;
  const translated = translate.query(query, { pass, translate, ctes, columns: [], outer: scope });
  if (use === "exists") return truth(`EXISTS (${translated.sql})`);
  const { sql: from, columns } = asRelation(translated, pass);
  const [first] = columns;
  const expected = Math.max(args.length, 1);
  if (!first || columns.length !== expected)
    refuse(`a subquery with ${columns.length} columns where ${expected} belong`);
  if (use === "scalar") return { sql: `(SELECT ${first.value.sql} FROM ${from})`, type: first.value.type };

  const pairs = columns.map(({ value: found }, index) => {
    const tested = translate.expression(args[index] as Expression, scope);
    const type = commonType([tested.type, found.type], "IN");
    requireComparable({ type });
    return { tested: cast(tested, type).sql, found: cast(found, type).sql };
  });
  const [only] = pairs;
  if (only && pairs.length === 1) return truth(`${only.tested} IN (SELECT ${only.found} FROM ${from})`);
  // DuckDB takes two NULLs in a row of values for equal.
  const isEqual = `(${pairs.map(({ tested, found }) => `${tested} = ${found}`).join(" AND ")})`;
  const exists = (condition: string) => `EXISTS (SELECT 1 FROM ${from} WHERE ${condition})`;
  return truth(
    `CASE WHEN ${exists(isEqual)} THEN true WHEN NOT ${exists(`${isEqual} IS NULL`)} THEN false END`,
  );
}
