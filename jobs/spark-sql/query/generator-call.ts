import { refuseArguments } from "../functions/define.ts";
import { GENERATORS } from "../functions/generators.ts";
import type { Call, Expression } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import { isUnordered, refuseUnordered } from "../values/cast.ts";
import { cases, share } from "../values/value.ts";
import { translateExpression } from "./expression.ts";
import type { Named, Scope } from "./scope.ts";

/** The columns of a generator, as expressions for a select list. */
export function generate({ name, args }: Call, scope: Scope, isOuter: boolean): Named[] {
  const values = args.map((arg) => translateExpression(arg, scope));
  if (values.some(({ type }) => isUnordered(type)) && !name.startsWith("explode")) refuseUnordered(name);
  const columns =
    (GENERATORS.get(name) ?? refuse(`the table function ${name}`))(values) ??
    refuseArguments(values, { name });
  const padded = (list: string) => cases([`len(${list}) > 0`, list], "[NULL]");
  return columns.map((column) => {
    const list = isOuter || name.endsWith("_outer") ? share([column.list], padded) : column.list;
    return { name: column.name, value: { sql: `unnest(${list})`, type: column.type } };
  });
}

export const isGenerator = (expression: Expression): expression is Call =>
  expression.kind === "call" && GENERATORS.has(expression.name);
