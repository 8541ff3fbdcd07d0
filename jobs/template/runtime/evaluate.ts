import { Namespace } from "../library/globals.ts";
import { spendOnText, spendSteps } from "../limits.ts";
import { USE_NUNJUCKS } from "../nunjucks-habits.ts";
import { asNumber, calculate } from "../python/arithmetic.ts";
import { COMPARISONS } from "../python/compare.ts";
import { Dict, entriesOf } from "../python/dict.ts";
import { isNegative } from "../python/float.ts";
import { getAttribute, getItem } from "../python/lookup.ts";
import { sliceOf } from "../python/subscript.ts";
import {
  asString,
  Instance,
  isTrue,
  type KeywordArguments,
  listOf,
  refuse,
  Tuple,
  typeOf,
  Undefined,
  type Value,
} from "../python/values.ts";
import { type Arguments, type Call, descendantsOf, type Expression } from "../syntax/tree.ts";
import { TemplateError } from "../template-error.ts";
import { warnOfTextAndNumber } from "./pitfalls.ts";
import type { Scope } from "./scope.ts";

const NO_ELSE = new Undefined(() => "this inline if has no else, so it has no value here; add one", true);

export function evaluate(node: Expression, scope: Scope): Value {
  try {
    const value = compute(node, scope);
    if (typeof value === "string") spendOnText(value);
    spendSteps();
    return value;
  } catch (error) {
    throw TemplateError.at(scope.template, node.lineno, error);
  }
}

export function evaluateArguments(
  args: Arguments,
  scope: Scope,
  extra: [string, Value][] = [],
): [Value[], KeywordArguments] {
  const positional = args.positional.map((arg) => evaluate(arg, scope));
  const spread = args.spread ? listOf(evaluate(args.spread, scope)) : [];
  const pairs = [
    ...args.named.map(([name, arg]) => [name, evaluate(arg, scope)] as const),
    ...extra,
    ...(args.spreadNamed ? entriesOf(evaluate(args.spreadNamed, scope)) : []),
  ];
  const named = new Map(pairs.map(([name, value]) => [asString(name), value]));
  if (named.size < pairs.length) refuse("a named argument is given twice");
  return [positional.concat(spread), named];
}

export function evaluateCall(node: Call, scope: Scope, extra?: [string, Value][]): Value {
  const callee = evaluate(node.callee, scope);
  if (!(callee instanceof Instance && callee.call))
    refuse(`cannot call ${typeOf(callee)}; leave out the ()`, callee);
  return callee.call(...evaluateArguments(node.args, scope, extra));
}

function compute(node: Expression, scope: Scope): Value {
  const of = (child: Expression) => evaluate(child, scope);
  const { library } = scope.context.render;
  switch (node.typename) {
    case "Literal":
      return node.value;
    case "Symbol":
      return scope.get(node.value);
    case "Array":
      return node.children.map(of);
    case "Tuple":
      return new Tuple(node.children.map(of));
    case "Dict":
      return new Dict(node.pairs.map(([key, value]) => [of(key), of(value)]));
    case "Attribute":
      return getAttribute(of(node.target), node.name);
    case "Item":
      return getItem(of(node.target), of(node.key));
    case "Slice":
      return sliceOf(
        of(node.target),
        node.bounds.map((bound) => bound && of(bound)),
      );
    case "FunCall":
      return evaluateCall(node, scope);
    case "Filter":
      return library.filter(node.name, of(node.input), ...evaluateArguments(node.args, scope));
    case "Is":
      return library.test(node.name, of(node.input), ...evaluateArguments(node.args, scope));
    case "InlineIf":
      return isTrue(of(node.cond)) ? of(node.body) : node.else_ ? of(node.else_) : NO_ELSE;
    case "And":
    case "Or": {
      const left = of(node.left);
      return isTrue(left) === (node.typename === "Or") ? left : of(node.right);
    }
    case "Not":
      return !isTrue(of(node.target));
    case "Neg":
      return -asNumber(of(node.target));
    case "Pos":
      return asNumber(of(node.target));
    case "Binary":
      return calculate(node.operator, of(node.left), of(node.right));
    case "Pow": {
      const base = asNumber(of(node.left));
      // Jinja2 compiles `(-2) ** n` to Python's `-2 ** n`, which means `-(2 ** n)`.
      if (isNegative(base) && isConstant(node.left) && !isConstant(node.right)) {
        refuse("Jinja2 loses the sign of a negative constant before **; put it in a variable first");
      }
      return calculate("**", base, of(node.right));
    }
    case "Compare": {
      let left = of(node.first);
      return node.rest.every(({ operator, operand }) => {
        const sides = [left, (left = of(operand))] as const;
        warnOfTextAndNumber(operator, sides, node.lineno, scope);
        return COMPARISONS[operator]?.(...sides);
      });
    }
  }
}

function isConstant(node: Expression): boolean {
  return descendantsOf([node]).every(({ typename }) => typename !== "Symbol" && typename !== "FunCall");
}

/** Assigns to a name, to several by unpacking, or to a namespace's attribute. */
export function assign(target: Expression, value: Value, scope: Scope): void {
  if (target.typename === "Symbol") {
    scope.set(target.value, value);
  } else if (target.typename === "Tuple") {
    const items = listOf(value);
    if (items.length !== target.children.length) {
      refuse(
        `cannot unpack ${items.length} values into ${target.children.length} names; for a dict, use .items(), or, ${USE_NUNJUCKS}`,
      );
    }
    target.children.forEach((child, index) => assign(child, items[index] ?? null, scope));
  } else if (target.typename === "Attribute") {
    const owner = evaluate(target.target, scope);
    if (!(owner instanceof Namespace))
      refuse(`cannot set an attribute of ${typeOf(owner)}; use a namespace()`, owner);
    owner.attributes.set(target.name, value);
  }
}
