// The name of a column without an alias. Spark prints the expression as its analyser has rewritten it.
import {
  call,
  type Call,
  type Expression,
  isCall,
  operator,
  type SortKey,
  type Window,
} from "../syntax/tree.ts";
import { UNKNOWN_NAME } from "../unknown-name.ts";
import { cast } from "../values/cast.ts";
import {
  innerTypes,
  isDatetime,
  isIntegral,
  isInterval,
  isNumeric,
  isSameType,
  isWholeDays,
  sparkName,
  type SparkType,
  T,
} from "../values/types.ts";
import type { Value } from "../values/value.ts";
import { callName, VARIABLE } from "./call-name.ts";
import { isSameName, lookUp, type Scope } from "./scope.ts";

/** `variables` are the parameters of the lambdas around an expression. */
type Site = Scope & { variables?: string[] };

const WITHOUT_BRACKETS = /^(current_(date|timestamp|user)|user)$/i;
const COUNTS_ROWS = /^(row_number|rank|dense_rank|percent_rank|ntile)$/;

/** Call it once the expression is translated, since a name can depend on types. */
export function columnName(expression: Expression, scope: Scope): string {
  if (expression.kind === "field" && expression.of.kind === "name") return expression.name;
  const isCast = isCall(expression, "cast") || isCall(expression, "try_cast");
  const [inner = expression] = isCast ? expression.args : [];
  if (inner.kind === "name") {
    const found = lookUp(scope.columns, inner.parts);
    const isCurrent = !found && WITHOUT_BRACKETS.test(inner.parts.join());
    if (!isCurrent && !(isCast && found?.fields.length)) return inner.parts.at(-1) || UNKNOWN_NAME;
  }
  if (isCall(expression, "grouping_id") && expression.isOperator) return "grouping__id";
  // DuckDB has no column with an empty name.
  return nameOf(expression, scope) || UNKNOWN_NAME;
}

function nameOf(expression: Expression, site: Site): string {
  switch (expression.kind) {
    case "value":
      return literalName(expression.value, site);
    case "name":
      return referenceName(expression.parts, site);
    case "field":
      return nameOf(expression.of, site) + step(expression.name, typeOf(expression.of, site));
    case "lambda": {
      const { parameters, body } = expression;
      const inside = { ...site, variables: [...(site.variables ?? []), ...parameters] };
      return `lambdafunction(${[nameOf(body, inside), ...parameters.map(() => VARIABLE)].join(", ")})`;
    }
    case "subquery": {
      const { use, query, args } = expression;
      // Spark lists the outer columns that a subquery reads, in the order of its plan.
      const outer = site.pass.correlated.has(query) || args.length > 1 ? UNKNOWN_NAME : "";
      const tested = args.map((arg) => nameOf(arg, site)).join(", ");
      return {
        scalar: `scalarsubquery(${outer})`,
        exists: `exists(${outer})`,
        in: `(${tested} IN (listquery(${outer})))`,
      }[use];
    }
    case "call":
      return rewrittenName(expression, site) ?? plainCallName(expression, site);
    default:
      return UNKNOWN_NAME;
  }
}

const typeOf = (expression: Expression | undefined, { pass }: Site): SparkType =>
  (expression?.kind === "value" ? expression.value.type : expression && pass.types.get(expression)) ?? T.void;

const step = (field: string, { kind }: SparkType) => (kind === "map" ? `[${field}]` : `.${field}`);

function literalName(value: Value, { pass }: Site): string {
  const { literal, type, sql } = value;
  if (literal === null) return "NULL";
  if (type.kind === "binary") return sql.replace("unhex(", "X").slice(0, -1).toUpperCase();
  const isAsWritten =
    type.kind === "decimal"
      ? /^(?!0\.0{6})(0|-?[1-9]\d*)(\.\d+)?$/.test(literal ?? "")
      : /^(string|boolean|date)$/.test(type.kind) || isIntegral(type);
  const text =
    (isAsWritten ? literal : undefined) ??
    pass.fold({ ...cast(value, T.string), isConstant: true }).literal ??
    "";
  return isDatetime(type) ? `${type.kind.toUpperCase()} '${text}'` : text;
}

/** A column loses its table's name, and keeps the letter case in which it was written. */
function referenceName(parts: string[], site: Site): string {
  const [first = "", ...rest] = parts;
  if (site.variables?.some((variable) => isSameName(variable, first))) return [VARIABLE, ...rest].join(".");
  const found = lookUp(site.columns, parts);
  if (!found) {
    if (WITHOUT_BRACKETS.test(first)) return callName(call(first.toLowerCase()), []);
    return lookUp(site.fallback, parts) && rest.length === 0
      ? `lateralAliasReference(${first})`
      : UNKNOWN_NAME;
  }
  let [name, { type }] = [parts.at(-1 - found.fields.length) ?? "", found.value];
  for (const field of found.fields) {
    name += step(field, type);
    const inner =
      type.kind === "struct"
        ? type.fields.find((each) => isSameName(each.name, field))?.type
        : innerTypes(type).at(-1);
    type = inner ?? T.void;
  }
  return name;
}

function plainCallName(node: Call, site: Site): string {
  const { name, args, filter, withinGroup, over } = node;
  const given = args.map((arg, at) => {
    if (arg.kind === "star" && name === "count" && arg.qualifier.length === 0 && !node.distinct) return "1";
    // A unit, such as the YEAR of `extract(YEAR FROM d)`, is not translated as a column.
    const isUnit =
      at === 0 &&
      arg.kind === "name" &&
      /^(extract$|(timestamp|date_?)(add|diff)$)/.test(name) &&
      (name === "extract" || args.length === 3);
    return isUnit ? arg.parts.join(".") : nameOf(arg, site);
  });
  if (/^[lr]pad$/.test(name) && args.length === 2 && typeOf(args[0], site).kind === "binary")
    given.push("X'00'");
  // A count of days in quotes is read as a number first.
  if (/^date_?(add|sub)$/.test(name) && args.length === 2 && args[1]?.kind === "value")
    given[1] = args[1].value.literal ? String(Number(given[1])) : "NULL";
  const order = withinGroup?.map((key) => nameOf(key.expression, site) + (key.descending ? " DESC" : ""));
  return [
    callName(node, given),
    order && `WITHIN GROUP (ORDER BY ${order.join(", ")})`,
    filter && `FILTER (WHERE ${nameOf(filter, site)})`,
    over && `OVER (${windowName(node, site.windows?.get(over.name ?? "") ?? over, site)})`,
  ]
    .filter((part) => part !== undefined)
    .join(" ");
}

/** For the calls that Spark turns into others, or prints from more than its arguments' names. */
function rewrittenName(node: Call, site: Site): string | undefined {
  const { name, args } = node;
  const [left, right, third] = args;
  if (!left) return undefined;
  if (name === "from_json" && typeOf(node, site).kind === "map") return "entries";
  if (name === "struct" || name === "(,)") return structName(node, site);
  // The first is what LIKE ANY and LIKE ALL become, and the second prints its condition as SQL.
  if ((/^(and|or)$/.test(name) && !node.isOperator) || (name === "assert_true" && !right))
    return UNKNOWN_NAME;
  if (right?.kind === "type") {
    const type = sparkName(right.type).toUpperCase();
    return type.includes("<")
      ? nameOf(left, site)
      : `${name.toUpperCase()}(${nameOf(left, site)} AS ${type})`;
  }
  if (!right) return undefined;
  if (name === "between" && third)
    return nameOf(operator(0, "and", call(">=", left, right), call("<=", left, third)), site);
  if (name === "<>" || name === "<!>")
    return `(NOT ${nameOf(call(name === "<>" ? "=" : "<=>", left, right), site)})`;
  if (/^[<>]=?$/.test(name)) return orderingName(name, left, right, site);
  if (name === "=" || name === "<=>")
    return equalityName(name, left, right, site) ?? equalityName(name, right, left, site);
  return /^[-+*/]$/.test(name) ? arithmeticName(name, left, right, site) : undefined;
}

function structName({ name, args }: Call, site: Site): string {
  const members = args.flatMap((arg, at) => {
    const next = args[at + 1];
    const [alias] = next && isCall(next, "as") ? next.args : [];
    return isCall(arg, "as") ? [] : [{ arg, alias: alias?.kind === "name" ? alias.parts.join() : undefined }];
  });
  const texts = members.map(({ arg, alias }, at) => {
    const shown = nameOf(arg, site);
    if (name === "struct") return alias ? `${shown} AS ${alias}` : shown;
    return alias || arg.kind === "field"
      ? UNKNOWN_NAME
      : `${arg.kind === "name" ? arg.parts.at(-1) : `col${at + 1}`}, ${shown}`;
  });
  return `${name === "struct" ? name : "named_struct"}(${texts.join(", ")})`;
}

const numberIn = (expression: Expression) =>
  expression.kind === "value" && isNumeric(expression.value.type)
    ? Number(expression.value.literal)
    : undefined;

/** Beside an integer, a decimal literal is rounded: `id > 1.5` is `(id > 1)`. */
function orderingName(sign: string, left: Expression, right: Expression, site: Site): string {
  const side = (own: Expression, other: Expression, isFloor: boolean) => {
    const number =
      typeOf(own, site).kind === "decimal" && isIntegral(typeOf(other, site)) ? numberIn(own) : undefined;
    if (number === undefined) return nameOf(own, site);
    return Math.abs(number) < 1e12 ? String(isFloor ? Math.floor(number) : Math.ceil(number)) : UNKNOWN_NAME;
  };
  const floorsRight = sign === ">" || sign === "<=";
  return `(${side(left, right, !floorsRight)} ${sign} ${side(right, left, floorsRight)})`;
}

/** `flag = 1` is `flag`. */
function equalityName(sign: string, flag: Expression, other: Expression, site: Site): string | undefined {
  const number = typeOf(flag, site).kind === "boolean" ? numberIn(other) : undefined;
  if (number !== 0 && number !== 1) return undefined;
  if (sign === "<=>" || !isIntegral(typeOf(other, site))) return UNKNOWN_NAME;
  return number === 1 ? nameOf(flag, site) : `(NOT ${nameOf(flag, site)})`;
}

/** Arithmetic on dates and intervals becomes other functions, which take the date or the interval first. */
function arithmeticName(sign: string, left: Expression, right: Expression, site: Site): string {
  const isSpan = (type: SparkType) => isInterval(type) || type.kind === "interval";
  const rank = (type: SparkType) =>
    isSpan(type) ? 1 : type.kind === "date" ? 3 : isNumeric(type) || type.kind === "void" ? 0 : 2;
  const [first, second] = [typeOf(left, site), typeOf(right, site)];
  const swaps =
    sign === "*"
      ? isSpan(second)
      : sign === "+" && rank(second) > rank(first) && (second.kind === "date" || isSpan(first));
  const [a, b] = (swaps ? [right, left] : [left, right]).map((each) => nameOf(each, site));
  const [base, added] = swaps ? [second, first] : [first, second];
  if (sign === "*" || sign === "/")
    return base.kind === "interval"
      ? `${sign === "*" ? "multiply" : "divide"}_interval(${a}, ${b})`
      : `(${a} ${sign} ${b})`;
  if (base.kind === "date" && isWholeDays(added))
    return `date_add(${a}, ${sign === "+" ? `extractansiintervaldays(${b})` : `(- extractansiintervaldays(${b}))`})`;
  if (isSpan(added) && rank(base) > 1) return `${a} ${sign} ${b}`;
  if (base.kind === "date" && rank(added) === 0)
    return `${sign === "+" ? "date_add" : "date_sub"}(${a}, ${b})`;
  return `(${a} ${sign} ${b})`;
}

function windowName(node: Call, { partitionBy, orderBy, frame }: Window, site: Site): string {
  const keyName = ({ expression, descending, nullsFirst }: SortKey) =>
    `${nameOf(expression, site)} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
  const bounds = frame?.bounds.map(({ offset, words }) => {
    if (!offset) return words;
    // An offset that must be cast to the type of the ORDER BY is no longer seen as a negative one.
    const order = typeOf(orderBy[0]?.expression, site);
    const isCast = frame.unit === "RANGE" && !isDatetime(order) && !isSameType(order, typeOf(offset, site));
    return isCast && words === "PRECEDING"
      ? `(- ${nameOf(offset, site)}) FOLLOWING`
      : `${nameOf(offset, site)} ${words}`;
  });
  return [
    partitionBy.length > 0 && `PARTITION BY ${partitionBy.map((key) => nameOf(key, site)).join(", ")}`,
    orderBy.length > 0 && `ORDER BY ${orderBy.map(keyName).join(", ")}`,
    frame && bounds
      ? `${frame.unit} BETWEEN ${bounds.join(" AND ")}`
      : defaultFrame(node, orderBy.length > 0),
  ]
    .filter(Boolean)
    .join(" ");
}

function defaultFrame({ name, args: [, offset] }: Call, isOrdered: boolean): string {
  if (name === "lag" || name === "lead") {
    const rows = offset ? numberIn(offset) : 1;
    const bound = `${rows === undefined ? UNKNOWN_NAME : name === "lag" ? -rows : rows} FOLLOWING`;
    return `ROWS BETWEEN ${bound} AND ${bound}`;
  }
  if (!isOrdered) return "ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING";
  return `${COUNTS_ROWS.test(name) ? "ROWS" : "RANGE"} BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW`;
}
