import { argumentAs } from "../functions/define.ts";
import type { Expression } from "../syntax/tree.ts";
import { T } from "../values/types.ts";
import { type Scope, siteOf } from "./scope.ts";

/** The SQL of a test that decides which rows are kept, as in WHERE or ON. */
export function translateCondition(expression: Expression, scope: Scope, clause: string): string {
  return argumentAs(scope.translate.expression(expression, scope, true), T.boolean, siteOf(clause, scope))
    .sql;
}
