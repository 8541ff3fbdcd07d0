import { refuse } from "../unsupported.ts";
import { T } from "../values/types.ts";
import { literalOf, nullOf } from "../values/value.ts";
import {
  asList,
  expressionsOf,
  fields,
  parseWithLibrary,
  refuseSyntax,
  tagged,
  type TreeReader,
} from "./library-tree.ts";
import { call, type Call, type Expression, type Item, membersOf, type SortKey, type Window } from "./tree.ts";

const ARITHMETIC: Record<string, string> = {
  add: "+",
  sub: "-",
  mul: "*",
  div: "/",
  mod: "%",
  concat: "concat",
  bitwise_and: "&",
  bitwise_or: "|",
  bitwise_xor: "^",
};
const COMPARISONS: Record<string, string> = {
  eq: "=",
  neq: "<>",
  lt: "<",
  lte: "<=",
  gt: ">",
  gte: ">=",
  null_safe_eq: "<=>",
  null_safe_neq: "<!>",
};
const UNARY: Record<string, string> = {
  not: "not",
  neg: "negative",
  bitwise_not: "~",
  is_null: "isnull",
  is_true: "is-true",
  is_false: "is-false",
};
const FRAME_BOUNDS: Record<string, string> = {
  UnboundedPreceding: "UNBOUNDED PRECEDING",
  Preceding: "PRECEDING",
  CurrentRow: "CURRENT ROW",
  Following: "FOLLOWING",
  UnboundedFollowing: "UNBOUNDED FOLLOWING",
};

const negatedIf = (isNegated: unknown, test: Expression) => (isNegated ? call("not", test) : test);

/** A chain of ANDs or ORs as one list, without recursion: a year of `day_ranges` is 730 deep. */
function chainOf(tag: string, root: unknown): unknown[] {
  const operands = [];
  for (const pending = [root]; pending.length > 0;) {
    const node = pending.pop();
    const { left, right } = tagged(node)[0] === tag ? fields(tagged(node)[1], "left", "right") : {};
    if (left) pending.push(right, left);
    else operands.push(node);
  }
  return operands;
}

export function readSortKeys(keys: unknown, reader: TreeReader): SortKey[] {
  return asList(keys).map((key) => {
    const { this: expression, desc, nulls_first } = fields(key, "this", "desc", "nulls_first");
    const nullsFirst = Boolean(nulls_first ?? !desc);
    return { expression: readExpression(expression, reader), descending: Boolean(desc), nullsFirst };
  });
}

export function readWindow(body: unknown, reader: TreeReader): Window {
  const { window_name, partition_by, order_by, frame } = fields(
    body,
    "window_name",
    "partition_by",
    "order_by",
    "frame",
  );
  const window: Window = {
    name: window_name ? reader.name(window_name).toLowerCase() : undefined,
    partitionBy: asList(partition_by).map((key) => readExpression(key, reader)),
    orderBy: readSortKeys(order_by, reader),
  };
  if (!frame) return window;
  const { kind, start, end } = fields(frame, "kind", "start", "end");
  const bounds = [start, end ?? "CurrentRow"].map((bound) => {
    const [side, offset] = tagged(bound);
    const words = FRAME_BOUNDS[side] ?? refuseSyntax(side);
    return { words, offset: typeof bound === "string" ? undefined : readExpression(offset, reader) };
  });
  return { ...window, frame: { unit: kind === "Rows" ? "ROWS" : "RANGE", bounds } };
}

export function readCall(node: unknown, reader: TreeReader): Call {
  const expression = readExpression(node, reader);
  return expression.kind === "call" ? expression : refuseSyntax(`${expression.kind} in place of a function`);
}

export function readItem(node: unknown, reader: TreeReader): Item {
  const [tag, body] = tagged(node);
  if (tag !== "alias" && tag !== "pivot_alias")
    return { expression: readExpression(node, reader), aliases: [] };
  const { this: inner, alias, column_aliases } = fields(body, "this", "alias", "column_aliases");
  const name = tag === "alias" ? alias : fields(tagged(alias)[1], "name").name;
  const aliases = reader.names(asList(column_aliases).length > 0 ? column_aliases : [name]);
  return { expression: readExpression(inner, reader), aliases };
}

export function readExpression(node: unknown, reader: TreeReader): Expression {
  const [tag, body] = tagged(node);
  const read = (inner: unknown) => readExpression(inner, reader);
  const readAll = (list: unknown) => asList(list).map(read);

  const binary = ARITHMETIC[tag] ?? COMPARISONS[tag];
  if (binary) {
    const { left, right } = fields(body, "left", "right");
    // Spark reads `a LIKE b = c` as `a LIKE (b = c)`, and the library does not.
    if (/like|between|^not$|^null_safe/.test(tagged(left)[0]))
      refuse("a comparison straight after another test", "Add brackets");
    return call(binary, read(left), read(right));
  }
  if (UNARY[tag]) {
    const { this: operand, not } = fields(body, "this", "not");
    return negatedIf(not, call(UNARY[tag], read(operand)));
  }
  switch (tag) {
    case "and":
    case "or":
      return { kind: "call", name: tag, args: readAll(chainOf(tag, node)) };
    case "int_div": {
      const { this: dividend, expression: divisor } = fields(body, "this", "expression");
      return call("div", read(dividend), read(divisor));
    }
    case "raw": {
      // The library leaves `NOT a LIKE b` unparsed.
      const test = /^NOT\s(.*)$/s.exec(String(fields(body, "sql").sql))?.[1] ?? refuseSyntax(tag);
      const [only] = expressionsOf(tagged(asList(parseWithLibrary(`SELECT ${test}`).ast)[0])[1]);
      return call("not", read(only));
    }
    case "paren":
      return read(fields(body, "this").this);
    case "null":
      return { kind: "value", value: nullOf(T.void) };
    case "boolean":
      return { kind: "value", value: literalOf(String(fields(body, "value").value), T.boolean) };
    case "column": {
      const { name, table } = fields(body, "name", "table");
      return table
        ? { kind: "name", parts: reader.names([table, name]) }
        : reader.leaf(fields(name, "name").name);
    }
    case "dot": {
      const { this: inner, field } = fields(body, "this", "field");
      const [of, name] = [read(inner), reader.name(field)];
      return of.kind === "name" ? { kind: "name", parts: [...of.parts, name] } : { kind: "field", of, name };
    }
    case "star": {
      const { table } = fields(body, "table");
      return {
        kind: "star",
        qualifier: table ? reader.names(String(fields(table, "name").name).split(".")) : [],
      };
    }
    case "tuple":
      return call("(,)", ...readAll(expressionsOf(body)));
    case "subscript": {
      const { this: of, index } = fields(body, "this", "index");
      return call("[]", read(of), read(index));
    }
    case "between": {
      const { this: value, low, high, not } = fields(body, "this", "low", "high", "not");
      return negatedIf(not, call("between", read(value), read(low), read(high)));
    }
    case "in": {
      const { this: value, expressions, query, not } = fields(body, "this", "expressions", "query", "not");
      const [only, second] = asList(expressions);
      const subquery =
        query ?? (only && !second && /^(union|intersect|except)$/.test(tagged(only)[0]) && only);
      if (!subquery) return negatedIf(not, { ...call("in"), args: [read(value), ...readAll(expressions)] });
      const args = membersOf(read(value));
      return negatedIf(not, { kind: "subquery", use: "in", query: reader.subquery(subquery), args });
    }
    case "exists": {
      const { this: query, not } = fields(body, "this", "not");
      return negatedIf(not, { kind: "subquery", use: "exists", query: reader.subquery(query), args: [] });
    }
    case "subquery":
      return { kind: "subquery", use: "scalar", query: reader.subquery(node), args: [] };
    case "like":
    case "i_like": {
      const { left, right, escape, quantifier } = fields(body, "left", "right", "escape", "quantifier");
      const [text, pattern] = [read(left), read(right)];
      const like = (one: Expression) =>
        call(tag.replace("_", ""), text, one, ...(escape ? [read(escape)] : []));
      if (!quantifier || pattern.kind !== "call" || pattern.name !== "(,)") return like(pattern);
      return call(quantifier === "ALL" ? "and" : "or", ...pattern.args.map(like));
    }
    case "regexp_like": {
      const { this: text, pattern } = fields(body, "this", "pattern");
      return call("rlike", read(text), read(pattern));
    }
    case "case": {
      const { operand, whens, else_ } = fields(body, "operand", "whens", "else_");
      const branches = asList(whens).flatMap((branch) => {
        const [test, result] = asList(branch);
        return [operand ? call("=", read(operand), read(test)) : read(test), read(result)];
      });
      return call("case", ...branches, ...(else_ ? [read(else_)] : []));
    }
    case "lambda": {
      const { parameters, body: result } = fields(body, "parameters", "body");
      return { kind: "lambda", parameters: reader.names(parameters), body: read(result) };
    }
    case "function":
    case "aggregate_function": {
      const found = fields(body, "name", "args", "distinct", "filter", "ignore_nulls");
      return {
        kind: "call",
        name: (found.name === "GROUPING SETS" ? found.name : reader.name(found.name)).toLowerCase(),
        args: readAll(found.args),
        distinct: Boolean(found.distinct),
        filter: found.filter ? read(found.filter) : undefined,
        ignoreNulls: Boolean(found.ignore_nulls),
      };
    }
    case "within_group": {
      const { this: inner, order_by } = fields(body, "this", "order_by");
      return { ...readCall(inner, reader), withinGroup: readSortKeys(order_by, reader) };
    }
    case "window_function": {
      const { this: inner, over } = fields(body, "this", "over");
      return { ...readCall(inner, reader), over: readWindow(over, reader) };
    }
    default:
      return refuseSyntax(tag);
  }
}
