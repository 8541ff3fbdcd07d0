// Valid Jinja2 that does not do what it does in Nunjucks, and seldom what its author meant.
import type { Value } from "../python/values.ts";
import { assignedBy } from "../syntax/names.ts";
import type { Statement } from "../syntax/tree.ts";
import type { Scope } from "./scope.ts";

const isDigits = (value: Value) => typeof value === "string" && /^\d+$/.test(value);

/** `job_type == 1` is false on every day, since `job_type` is text. */
export function warnOfTextAndNumber(
  operator: string,
  [left, right]: readonly [Value, Value],
  line: number,
  scope: Scope,
): void {
  const others = operator.endsWith("in") && Array.isArray(right) ? right : [right];
  const isMixed = (other: Value) =>
    typeof left === "bigint" ? isDigits(other) : typeof other === "bigint" && isDigits(left);
  if (others.length > 0 && others.every(isMixed))
    scope.warn(
      "compares text with a number, which in Jinja2 are never equal; convert the text with | int",
      line,
    );
}

/** A `set` in a loop lasts for one turn. That is a slip if the name is read after the loop, or is a counter. */
export function noteSetInLoop(node: Statement & { typename: "Set" | "Capture" }, scope: Scope): void {
  if (!scope.setInTurn || !node.target) return;
  const left = node.typename === "Set" && node.value.typename === "Binary" ? node.value.left : undefined;
  for (const name of assignedBy(node.target).filter((each) => !scope.owns(each))) {
    // `{% set n = n + 1 %}` starts from the same `n` in every turn.
    if (left?.typename === "Symbol" && left.value === name) scope.warnOfLostValue(name, node.lineno);
    else scope.setInTurn.set(name, node.lineno);
  }
}
