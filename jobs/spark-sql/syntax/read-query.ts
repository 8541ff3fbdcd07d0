import { refuse } from "../unsupported.ts";
import { asList, expressionsOf, fields, refuseSyntax, tagged, type TreeReader } from "./library-tree.ts";
import { readExpression, readItem, readSortKeys, readWindow } from "./read-expression.ts";
import { readFrom, readValues } from "./read-source.ts";
import { call, type Expression, type Query, queryOf, type Select, type SetOperation } from "./tree.ts";

const AROUND = ["with", "order_by", "limit", "offset"] as const;
type Around = Partial<Record<(typeof AROUND)[number], unknown>>;
const SET_OPERATORS = ["union", "intersect", "except"];

/** Adds the clauses that any kind of query may have around it. */
function enclose(body: Query["body"], node: Around, reader: TreeReader): Query {
  const readCount = (count: unknown) => {
    if (!count) return undefined;
    const expression = readExpression(
      Object.hasOwn(count, "this") ? fields(count, "this").this : count,
      reader,
    );
    return expression.kind === "name" && expression.parts.join().toLowerCase() === "all"
      ? undefined
      : expression;
  };
  const ctes = asList(fields(node.with, "ctes").ctes).map((cte) => {
    const { alias, columns, this: query } = fields(cte, "alias", "columns", "this");
    return { name: reader.name(alias), columns: reader.names(columns), query: readQuery(query, reader) };
  });
  const orderBy = readSortKeys(expressionsOf(node.order_by), reader);
  return { kind: "query", ctes, body, orderBy, limit: readCount(node.limit), offset: readCount(node.offset) };
}

function readGroupBy(body: unknown, reader: TreeReader): Expression[] {
  const keys = expressionsOf(body);
  const read = (key: unknown) => readExpression(key, reader);
  const [suffix, inside] = tagged(keys.at(-1));
  if (suffix !== "rollup" && suffix !== "cube") return keys.map(read);
  fields(inside);
  return [call(suffix, ...keys.slice(0, -1).map(read))];
}

function readSelect(body: unknown, reader: TreeReader): Query {
  const clauses = [
    "from",
    "joins",
    "lateral_views",
    "where_clause",
    "group_by",
    "having",
    "windows",
  ] as const;
  const node = fields(body, "expressions", "distinct", "distribute_by", ...clauses, ...AROUND);
  const condition = (clause: unknown) =>
    clause ? readExpression(fields(clause, "this").this, reader) : undefined;
  const windows = asList(node.windows).map((window) => {
    const { name, spec } = fields(window, "name", "spec");
    return [reader.name(name).toLowerCase(), readWindow(spec, reader)] as const;
  });
  // DISTRIBUTE BY only spreads the rows over Spark's tasks.
  expressionsOf(node.distribute_by).forEach((key) => readExpression(key, reader));
  const select: Select = {
    kind: "select",
    distinct: Boolean(node.distinct),
    items: asList(node.expressions).map((item) => readItem(item, reader)),
    from: readFrom(expressionsOf(node.from), asList(node.joins), asList(node.lateral_views), reader),
    where: condition(node.where_clause),
    groupBy: node.group_by ? readGroupBy(node.group_by, reader) : undefined,
    having: condition(node.having),
    windows: new Map(windows),
  };
  return enclose(select, node, reader);
}

type Step = Pick<SetOperation, "operator" | "all"> & { right: Query };

function combine(left: Query, { operator, all, right }: Step): Query {
  const { body } = left;
  const continues =
    body.kind === "set" && body.operator === "UNION" && body.all && operator === "UNION" && all;
  const operands = continues ? [...body.operands, right] : [left, right];
  return queryOf({ kind: "set", operator, all, operands });
}

/** The library reads set operators from left to right, but INTERSECT binds tighter than the others. */
function readSetOperation(node: unknown, reader: TreeReader): Query {
  const steps: Step[] = [];
  let outermost: Around | undefined;
  while (SET_OPERATORS.includes(tagged(node)[0])) {
    const [tag, body] = tagged(node);
    const around: readonly (keyof Around)[] = outermost ? [] : AROUND;
    const found = fields(body, "left", "right", "all", "distinct", ...around);
    const operator = tag.toUpperCase() as Step["operator"];
    if (SET_OPERATORS.includes(tagged(found.right)[0])) refuseSyntax(`nested ${tag}`);
    steps.unshift({ operator, all: Boolean(found.all), right: readQuery(found.right, reader) });
    outermost ??= found;
    node = found.left;
  }
  const first: Step = { operator: "UNION", all: true, right: queryOf(readQuery(node, reader)) };
  const terms: Step[] = [];
  for (const step of steps) {
    const last = terms.at(-1) ?? first;
    if (step.operator === "INTERSECT") last.right = combine(last.right, step);
    else terms.push(step);
  }
  return enclose(terms.reduce(combine, first.right).body, outermost ?? {}, reader);
}

export function readQuery(node: unknown, reader: TreeReader): Query {
  const [tag, body] = tagged(node);
  if (tag === "select") return readSelect(body, reader);
  if (SET_OPERATORS.includes(tag)) return readSetOperation(node, reader);
  if (tag === "values") return readValues(expressionsOf(body), reader);
  if (tag === "paren") return readQuery(fields(body, "this").this, reader);
  if (tag !== "subquery") return refuse(`a statement of the kind "${tag.replaceAll("_", " ")}"`);
  const found = fields(body, "this", "modifiers_inside", ...AROUND);
  return enclose(readQuery(found.this, reader), found, reader);
}
