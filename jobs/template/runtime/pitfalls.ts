// Valid Jinja2 that does not do what it does in Nunjucks, and seldom what its author meant.
import { USE_NUNJUCKS } from "../nunjucks-habits.ts";
import type { Value } from "../python/values.ts";
import type { Statement } from "../syntax/tree.ts";
import { placeIn } from "../template-error.ts";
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
    warn(
      "compares text with a number, which in Jinja2 are never equal; convert the text with | int",
      line,
      scope,
    );
}

/** `{% set n = n + 1 %}` in a loop starts from the same `n` in every turn. */
export function warnOfLostCounter(
  { target, value, lineno }: Statement & { typename: "Set" },
  scope: Scope,
): void {
  if (!scope.isLoopTurn || target.typename !== "Symbol" || scope.owns(target.value)) return;
  if (value.typename === "Binary" && value.left.typename === "Symbol" && value.left.value === target.value)
    warn(
      `in Jinja2, "${target.value}" loses this value when the loop's turn ends; keep it in a namespace()`,
      lineno,
      scope,
    );
}

function warn(finding: string, line: number, { template, context }: Scope): void {
  context.render.watcher.warn?.(`${placeIn(template, line)}: ${finding}, or, ${USE_NUNJUCKS}`);
}
