// Functions that give another value in each row. The translator repeats SQL freely, as for an alias that a
// later item uses, so where it can, each call becomes a column of the rows beneath the select list.

import { DRAWS } from "../functions/random.ts";
import { GENERATORS } from "../functions/generators.ts";
import { type Call, contains, type Expression } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import type { Value } from "../values/value.ts";
import { type Scope, siteOf } from "./scope.ts";

export const ROW_NUMBER = "(row_number() OVER () - 1)";

export const isDraw = (expression: Expression) => expression.kind === "call" && DRAWS.has(expression.name);

export function draw({ name, args }: Call, scope: Scope, rowNumber?: string): Value {
  const values = args.map((arg) => scope.translate.expression(arg, scope));
  return (DRAWS.get(name) ?? refuse(`the function ${name}`))(values, { ...siteOf(name, scope), rowNumber });
}

export function translateDraw(node: Call, scope: Scope): Value {
  const { grouping, preferred, pass, columns, outer, windows } = scope;
  // A table function that stands alone in FROM, outside any SELECT's windows, works on a single row.
  if (columns.length === 0 && !outer && !preferred && !windows) return draw(node, scope, "0");
  if (!grouping || preferred) return draw(node, scope);
  const { sql, type } = draw(node, scope, ROW_NUMBER);
  // The comment keeps two calls from being taken for one aggregate.
  return { sql: grouping.aggregate(`${sql} /* ${pass.newAlias("draw")} */`), type };
}

/** The calls in a select list without grouping that can become columns. */
export function drawsIn(expressions: Expression[]): Call[] {
  const found = (within: Expression[], test: (expression: Expression) => boolean) => {
    const all = new Set<Expression>();
    for (const expression of within) contains(expression, (inner) => test(inner) && !all.add(inner));
    return [...all];
  };
  // A lambda draws once for each element, and a select list with a generator once for each row that it makes.
  const lambdas = found(expressions, ({ kind }) => kind === "lambda");
  const inLambdas = found(lambdas, isDraw);
  const calls = found(expressions, (inner) => isDraw(inner) && !inLambdas.includes(inner)) as Call[];
  const generates = expressions.some((item) => item.kind === "call" && GENERATORS.has(item.name));
  return generates ? [] : calls;
}
