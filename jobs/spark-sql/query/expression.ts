import { didYouMean } from "../../../config/suggest.ts";
import { AGGREGATES } from "../functions/aggregates.ts";
import { fieldOf, structOf } from "../functions/collections.ts";
import { truth } from "../functions/comparison.ts";
import { refuseArguments } from "../functions/define.ts";
import { GENERATORS } from "../functions/generators.ts";
import { SCALARS } from "../functions/scalars.ts";
import { call, type Call, contains, type Expression } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import { cast, tryCast } from "../values/cast.ts";
import { commonType } from "../values/coercion.ts";
import { requireComparable } from "../values/ordering.ts";
import { T } from "../values/types.ts";
import { cases, literalOf, share, sqlCast, type Value } from "../values/value.ts";
import { isAggregateOrWindow, translateAggregate } from "./aggregate-call.ts";
import { translateHigherOrder } from "./higher-order-call.ts";
import { asRelation, type Named, resolve, type Scope, siteOf, unknownColumn } from "./scope.ts";

const ROUNDS = new Set(["round", "bround", "format_number"]);
/** Rounding to more places than this does not hide the last digit of a double. */
const MOST_PLACES = 10;
/** Functions whose first argument can be a bare word, such as the `YEAR` of `extract(YEAR FROM d)`. */
const TAKES_UNIT = /^(extract\/2|(timestampadd|timestampdiff|date_?add|date_?diff)\/3)$/;
const WITHOUT_BRACKETS = /^current_(date|timestamp)$/i;

function translateCast({ name, args: [operand, target] }: Call, scope: Scope): Value {
  if (!operand || target?.kind !== "type") return refuse(`${name} without AS`);
  const value = translateExpression(operand, {
    ...scope,
    isRounded: scope.isRounded || (target.type.kind === "decimal" && target.type.scale <= MOST_PLACES),
  });
  const result = (name === "cast" ? cast : tryCast)(value, target.type);
  // A cast integer is no literal to Spark, which matters to the precision of decimal arithmetic.
  const literal = target.type.kind === "string" ? result.literal : undefined;
  return { ...result, literal, isConstant: value.isConstant };
}

/** A struct's fields are named after its columns. A bare row of values names them by position, so that rows compare. */
function translateStruct({ name, args }: Call, scope: Scope): Value {
  const nameOf = (arg: Expression) =>
    (name === "struct" && (arg.kind === "name" ? arg.parts.at(-1) : arg.kind === "field" && arg.name)) ||
    undefined;
  const aliasOf = (arg?: Expression) => (arg?.kind === "call" && arg.name === "as" ? arg.args[0] : undefined);
  const members = args.flatMap((arg, index) =>
    aliasOf(arg) ? [] : [{ arg, label: aliasOf(args[index + 1]) ?? arg }],
  );
  return structOf(
    members.map(({ arg, label }, index) => ({
      name: nameOf(label) ?? `col${index + 1}`,
      value: translateExpression(arg, scope),
    })),
  );
}

function refuseFunction(name: string): never {
  const known = [...SCALARS.keys(), ...AGGREGATES.keys()].filter(({ length }) => length > 3);
  return refuse(`the function ${name}${didYouMean(name, known).replace(/^; (.*)/, " ($1)")}`);
}

function translateCall(node: Call, scope: Scope, isFilter = false): Value {
  const { name, args } = node;
  if (isAggregateOrWindow(node)) return translateAggregate(node, scope);
  if (node.distinct || node.filter || node.ignoreNulls || node.withinGroup)
    refuse(`${name} used as an aggregate`);
  if (name === "cast" || name === "try_cast") return translateCast(node, scope);
  if (name === "struct" || name === "(,)") return translateStruct(node, scope);
  if (args.some(({ kind }) => kind === "lambda")) return translateHigherOrder(node, scope);
  if (GENERATORS.has(name)) refuse(`${name} inside another expression`);
  const rule = SCALARS.get(name) ?? refuseFunction(name);
  const places = args[1]?.kind === "value" ? Number(args[1].value.literal) : 0;
  const inner = ROUNDS.has(name) && places <= MOST_PLACES ? { ...scope, isRounded: true } : scope;
  const values = args.map((arg, index) =>
    index === 0 && arg.kind === "name" && TAKES_UNIT.test(`${name}/${args.length}`)
      ? literalOf(arg.parts.join("."), T.string)
      : translateExpression(arg, inner, isFilter && (name === "and" || name === "or")),
  );
  const result = rule(values, { ...siteOf(name, scope), isFilter });
  const isConstant = name !== "raise_error" && values.every((value) => value.isConstant);
  // DuckDB forgets the type of a call whose constant argument is NULL.
  const needsType = isConstant && result.literal === undefined && result.type.kind !== "void";
  return { ...result, sql: needsType ? sqlCast(result.sql, result.type) : result.sql, isConstant };
}

/** In a grouped query, an expression stands for a key of GROUP BY if both translate alike. */
function asGroupKey(expression: Expression, scope: Scope): Value | undefined {
  const { grouping } = scope;
  if (!grouping?.hasExpressionKeys || expression.kind === "type" || expression.kind === "lambda")
    return undefined;
  if (contains(expression, isAggregateOrWindow)) return undefined;
  const value = translateExpression(expression, { ...scope, grouping: undefined, isRounded: false });
  return value.isConstant ? undefined : grouping.keyFor(value);
}

export function translateExpression(expression: Expression, scope: Scope, isFilter = false): Value {
  const key = asGroupKey(expression, scope);
  if (key) return key;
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
      return translateCall(expression, scope, isFilter);
    case "subquery":
      return translateSubquery(expression, scope);
    default:
      return refuse(`a ${expression.kind} in this place`);
  }
}

function translateSubquery({ use, query, args }: Expression & { kind: "subquery" }, scope: Scope): Value {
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

/** The columns of a generator, as expressions for a select list. */
export function generate({ name, args }: Call, scope: Scope, isOuter: boolean): Named[] {
  const values = args.map((arg) => translateExpression(arg, scope));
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
