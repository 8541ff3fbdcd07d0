import { didYouMean } from "../../../config/suggest.ts";
import { AGGREGATES } from "../functions/aggregates.ts";
import { zipArrays } from "../functions/arrays.ts";
import { fieldOf, structOf } from "../functions/collections.ts";
import { GENERATORS } from "../functions/generators.ts";
import { SCALARS } from "../functions/scalars.ts";
import { isSparkFunction } from "../spark-functions.ts";
import { call, type Call, contains, type Expression, isCall } from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import { cast, tryCast } from "../values/cast.ts";
import { ownScaleOf } from "../values/own-scale.ts";
import { T } from "../values/types.ts";
import { literalOf, sqlCast } from "../values/value.ts";
import { isAggregate, isAggregateOrWindow, translateAggregate } from "./aggregate-call.ts";
import type { Term } from "./columns.ts";
import { isDraw, translateDraw } from "./draws.ts";
import { formOf } from "./form.ts";
import { translateHigherOrder } from "./higher-order-call.ts";
import { isFalse, withNegation, withoutUnknown } from "./negation.ts";
import { resolve, type Scope, siteOf, unknownColumn } from "./scope.ts";
import { withStarsExpanded } from "./star.ts";
import { byPosition, translateSubquery } from "./subquery.ts";
import { windowTime } from "./time-window.ts";

const ROUNDS = new Set(["round", "bround", "format_number"]);
/** Rounding to more places than this does not hide the last digit of a double. */
const MOST_PLACES = 10;
/** Functions whose first argument can be a bare word, such as the `YEAR` of `extract(YEAR FROM d)`. */
const TAKES_UNIT = /^(extract\/2|(timestampadd|timestampdiff|date_?add|date_?diff)\/3)$/;
const COMPARES = /^[<=>!]+$/;
const WITHOUT_BRACKETS = /^current_(date|timestamp)$/i;

function translateCast({ name, args: [operand, target] }: Call, scope: Scope): Term {
  if (!operand || target?.kind !== "type") return refuse(`${name} without AS`);
  const value = translateExpression(operand, {
    ...scope,
    isRounded: scope.isRounded || (target.type.kind === "decimal" && target.type.scale <= MOST_PLACES),
  });
  const result = (name === "cast" ? cast : tryCast)(value, target.type);
  // A cast integer is no literal to Spark, which matters to the precision of decimal arithmetic.
  const literal = target.type.kind === "string" ? result.literal : undefined;
  return { ...result, literal, isConstant: value.isConstant, form: formOf(name, [value], result) };
}

/** The name that `struct` and `arrays_zip` give the field for an argument. */
const fieldNameOf = (arg: Expression) =>
  arg.kind === "name" ? arg.parts.at(-1) : arg.kind === "field" ? arg.name : undefined;

/** A struct's fields, like those of a bare row, are named after its columns and aliases. */
function translateStruct({ args }: Call, scope: Scope): Term {
  const aliasOf = (arg?: Expression) => (arg && isCall(arg, "as") ? arg.args[0] : undefined);
  const members = args.flatMap((arg, index) =>
    aliasOf(arg) ? [] : [{ arg, label: aliasOf(args[index + 1]) ?? arg }],
  );
  const fields = members.map(({ arg, label }, index) => ({
    name: fieldNameOf(label) ?? `col${index + 1}`,
    value: translateExpression(arg, scope),
  }));
  const values = fields.map(({ value }) => value);
  const isConstant = values.every((value) => value.isConstant);
  return { ...structOf(fields), isConstant, ownScale: ownScaleOf("struct", values) };
}

function refuseFunction(name: string): never {
  const known = isSparkFunction(name)
    ? []
    : [...SCALARS.keys(), ...AGGREGATES.keys()].filter(({ length }) => length > 3);
  return refuse(`the function ${name}${didYouMean(name, known).replace(/^; (.*)/, " ($1)")}`);
}

function translateCall(node: Call, scope: Scope, isFilter = false): Term {
  const { name, args } = node;
  // In a subquery of HAVING, an aggregate outside the subquery's own select list is one of the outer query.
  if (isAggregate(node) && !scope.grouping && scope.outer?.grouping && scope.correlation) {
    scope.correlation.references++;
    return translateAggregate(node, scope.outer);
  }
  if (isAggregateOrWindow(node)) return translateAggregate(node, scope);
  if (node.distinct || node.filter || node.ignoreNulls || node.withinGroup)
    refuse(`${name} used as an aggregate`);
  if (isDraw(node)) return translateDraw(node, scope);
  if (name === "arrays_zip")
    return zipArrays(args.map((arg) => ({ name: fieldNameOf(arg), value: translateExpression(arg, scope) })));
  if (name === "cast" || name === "try_cast") return translateCast(node, scope);
  if (name === "struct" || name === "(,)") return translateStruct(node, scope);
  if (args.some(({ kind }) => kind === "lambda")) return translateHigherOrder(node, scope);
  if (GENERATORS.has(name)) refuse(`${name} inside another expression`);
  if (name === "window") refuse("window outside the select list and GROUP BY");
  const rule = name === "window_time" ? windowTime : (SCALARS.get(name) ?? refuseFunction(name));
  const places = args[1]?.kind === "value" ? Number(args[1].value.literal) : 0;
  const inner = ROUNDS.has(name) && places <= MOST_PLACES ? { ...scope, isRounded: true } : scope;
  const values = args.map((arg, index) =>
    index === 0 && arg.kind === "name" && TAKES_UNIT.test(`${name}/${args.length}`)
      ? literalOf(arg.parts.join("."), T.string)
      : translateExpression(arg, inner, isFilter && (name === "and" || name === "or")),
  );
  // Spark compares `(a, b)` with `(c, d)` only in IN, but it can mean nothing else.
  const comparesRows = name === "in" || (COMPARES.test(name) && args.some((arg) => isCall(arg, "(,)")));
  const ownScale = ownScaleOf(name, values);
  const operands = name === "nullif" && values.some(isFalse) ? values.map(withoutUnknown) : values;
  const result = rule(comparesRows ? values.map(byPosition) : operands, {
    ...siteOf(name, scope),
    isFilter,
  });
  const isConstant = name !== "raise_error" && values.every((value) => value.isConstant);
  // DuckDB forgets the type of a call whose constant argument is NULL.
  const needsType = isConstant && result.literal === undefined && result.type.kind !== "void";
  const sql = needsType ? sqlCast(result.sql, result.type) : result.sql;
  const form = formOf(name, values, result);
  return withNegation(
    name,
    values,
    { ...result, sql, isConstant, form, ownScale, negation: undefined },
    scope,
  );
}

/** In a grouped query, an expression stands for a key of GROUP BY if both translate alike. */
function asGroupKey(expression: Expression, scope: Scope): Term | undefined {
  const { grouping } = scope;
  if (!grouping?.hasExpressionKeys || expression.kind === "type" || expression.kind === "lambda")
    return undefined;
  const cannotBeKey = (inner: Expression) =>
    isAggregateOrWindow(inner) || (inner.kind === "subquery" && !grouping.hasSubqueryKeys);
  if (contains(expression, cannotBeKey)) return undefined;
  const value = translateExpression(expression, { ...scope, grouping: undefined, isRounded: false });
  // A constant key is NULL in the subtotals that leave it out.
  return value.isConstant && !grouping.hasSubtotals ? undefined : grouping.keyFor(value);
}

export function translateExpression(expression: Expression, scope: Scope, isFilter = false): Term {
  return located(expression, () => {
    const column = scope.computed?.get(expression);
    const found =
      (column && resolve(scope, column)) ??
      asGroupKey(expression, scope) ??
      translateByKind(expression, scope, isFilter);
    const sql = scope.pass.markRefusals(found.sql, expression);
    const term = sql === found.sql ? found : { ...found, sql };
    scope.pass.types.set(expression, term.type);
    // A call or cast may hand its argument back, but is no longer the bare column.
    const isBare = expression.kind === "name" || expression.kind === "value";
    return term.charLength && !isBare ? { ...term, charLength: undefined } : term;
  });
}

function translateByKind(expression: Expression, scope: Scope, isFilter: boolean): Term {
  switch (expression.kind) {
    case "value": {
      const { value } = expression;
      if (value.isConstant || !scope.grouping) return value;
      return (
        scope.grouping.keyFor(value) ??
        refuse("* beside GROUP BY or an aggregate, unless all its columns are grouped")
      );
    }
    case "name": {
      const { parts } = expression;
      const name = parts.join(".");
      const resolved = resolve(scope, parts);
      if (resolved) return resolved;
      return WITHOUT_BRACKETS.test(name)
        ? translateCall(call(name.toLowerCase()), scope)
        : unknownColumn(scope, parts);
    }
    case "field":
      return fieldOf(translateExpression(expression.of, scope), expression.name);
    case "call":
      return translateCall(withStarsExpanded(expression, scope), scope, isFilter);
    case "subquery":
      return translateSubquery(expression, scope, isFilter);
    case "star":
      return refuse("* outside a select list or a function's arguments");
    case "lambda":
      return refuse("a lambda (x -> …) that is no argument of a function such as transform");
    case "type":
      return refuse("a type outside CAST");
  }
}
