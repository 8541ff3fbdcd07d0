// Functions that give another value in each row. The translator repeats SQL freely, as for an alias that a
// later item uses, so where it can, each call becomes a column of the rows beneath the select list.

import { DRAWS } from "../functions/random.ts";
import { GENERATORS } from "../functions/generators.ts";
import { type Call, contains, type Expression } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import type { Value } from "../values/value.ts";
import { asRelation, type Scope, selectFrom, siteOf } from "./scope.ts";

const ROW_NUMBER = "(row_number() OVER () - 1)";

/** The column that `withDraws` made for a call. */
interface Drawn {
  drawn?: Map<Call, Value | undefined>;
}

export const isDraw = (expression: Expression) => expression.kind === "call" && DRAWS.has(expression.name);

function draw({ name, args }: Call, scope: Scope, rowNumber?: string): Value {
  const values = args.map((arg) => scope.translate.expression(arg, scope));
  return (DRAWS.get(name) ?? refuse(`the function ${name}`))(values, { ...siteOf(name, scope), rowNumber });
}

export function translateDraw(node: Call, scope: Scope & Drawn): Value {
  const { drawn, grouping, preferred, pass } = scope;
  if (!grouping || preferred) return drawn?.get(node) ?? draw(node, scope);
  const { sql, type } = draw(node, scope, ROW_NUMBER);
  // The comment keeps two calls from being taken for one aggregate.
  return { sql: grouping.aggregate(`${sql} /* ${pass.newAlias("draw")} */`), type };
}

/**
 * The rows of a SELECT without grouping, with a column for each draw in `expressions`. `source` is the text
 * from FROM up to the end of WHERE. Returns both as they are if there is nothing to draw.
 */
export function withDraws(
  expressions: Expression[],
  rows: Scope,
  source: string,
): { rows: Scope & Drawn; source: string } {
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
  if (calls.length === 0 || generates) return { rows, source };

  const draws = calls.map((node) => ({ name: "draw", value: draw(node, rows, ROW_NUMBER) }));
  const { sql, columns } = asRelation(selectFrom(undefined, [...draws, ...rows.columns], source), rows.pass);
  const drawn = new Map(calls.map((node, index) => [node, columns[index]?.value]));
  return { rows: { ...rows, columns: columns.slice(calls.length), drawn }, source: `\nFROM ${sql}` };
}
