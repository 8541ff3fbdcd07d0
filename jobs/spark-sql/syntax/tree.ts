import type { SparkType } from "../values/types.ts";
import type { Value } from "../values/value.ts";

/** Where a node starts in its statement, or for an operator where its sign is. Nodes that nobody wrote have none. */
export interface Placed {
  at?: number;
}

export type Expression = Placed &
  (
    | { kind: "value"; value: Value }
    | { kind: "name"; parts: string[] }
    | { kind: "star"; qualifier: string[] }
    | { kind: "type"; type: SparkType }
    | { kind: "field"; of: Expression; name: string }
    | { kind: "lambda"; parameters: string[]; body: Expression }
    | { kind: "subquery"; use: "scalar" | "exists" | "in"; query: Query; args: Expression[] }
    | Call
  );

/** A function or an operator, such as `upper`, `+` or `between`. Names are in lower case. */
export interface Call extends Placed {
  kind: "call";
  name: string;
  args: Expression[];
  /** Written as an operator or with words of its own, and not as `name(a, b)`. */
  isOperator?: boolean;
  distinct?: boolean;
  filter?: Expression;
  ignoreNulls?: boolean;
  withinGroup?: SortKey[];
  over?: Window;
}

export interface SortKey {
  expression: Expression;
  descending: boolean;
  nullsFirst: boolean;
}

export interface Window {
  /** A window of the WINDOW clause that this one stands for. */
  name?: string;
  partitionBy: Expression[];
  orderBy: SortKey[];
  frame?: { unit: "ROWS" | "RANGE"; bounds: { offset?: Expression; words: string }[] };
}

export interface Item {
  expression: Expression;
  /** More than one only for a generator such as `posexplode`. */
  aliases: string[];
}

export interface Select extends Placed {
  kind: "select";
  distinct: boolean;
  items: Item[];
  from?: FromItem;
  where?: Expression;
  groupBy?: Expression[];
  having?: Expression;
  windows: Map<string, Window>;
}

export interface SetOperation extends Placed {
  kind: "set";
  operator: "UNION" | "INTERSECT" | "EXCEPT";
  all: boolean;
  operands: Query[];
}

export interface Query extends Placed {
  kind: "query";
  ctes: { name: string; columns: string[]; query: Query }[];
  body: Select | SetOperation | Query | { kind: "values"; rows: Expression[][] };
  orderBy: SortKey[];
  limit?: Expression;
  offset?: Expression;
}

export interface Join extends Placed {
  kind: "join";
  type: "INNER" | "LEFT" | "RIGHT" | "FULL" | "SEMI" | "ANTI";
  left: FromItem;
  right: FromItem;
  on?: Expression;
  using: string[] | "natural";
}

export interface Pivot extends Placed {
  kind: "pivot";
  source: FromItem;
  aggregates: Item[];
  column: Expression;
  values: Item[];
}

export interface Unpivot extends Placed {
  kind: "unpivot";
  source: FromItem;
  nameColumn: string;
  /** With more than one, each of `columns` is a row of as many. */
  valueColumns: string[];
  columns: Item[];
  includeNulls: boolean;
}

export type FromItem = Placed &
  (
    | { kind: "table"; parts: string[] }
    | { kind: "derived"; query: Query; isLateral: boolean }
    | { kind: "aliased"; source: FromItem; alias: string; columns: string[] }
    | {
        kind: "generated";
        source?: FromItem;
        generator: Call;
        isOuter: boolean;
        alias?: string;
        columns: string[];
      }
    | Join
    | Pivot
    | Unpivot
  );

export const call = (name: string, ...args: Expression[]): Call => ({ kind: "call", name, args });

export const operator = (at: number, name: string, ...args: Expression[]): Call => ({
  kind: "call",
  at,
  name,
  args,
  isOperator: true,
});

/** The members of a struct or a row as arguments. One that has an alias is followed by `as(alias)`. */
export const withFieldNames = (members: Item[]): Expression[] =>
  members.flatMap(({ expression, aliases }) =>
    aliases.length > 0 ? [expression, call("as", { kind: "name", parts: aliases })] : [expression],
  );

export const isCall = <Name extends string>(
  expression: Expression,
  name: Name,
): expression is Call & { name: Name } => expression.kind === "call" && expression.name === name;

/** The members of a row such as `(a, b)`. Any other expression is a row of one. */
export const membersOf = (expression: Expression) =>
  isCall(expression, "(,)") ? expression.args : [expression];

export const queryOf = (body: Query["body"]): Query => ({ kind: "query", ctes: [], body, orderBy: [] });

/** `SELECT * FROM …` */
export const selectAll = (from: FromItem): Select => ({
  kind: "select",
  distinct: false,
  items: [{ expression: { kind: "star", qualifier: [] }, aliases: [] }],
  from,
  windows: new Map(),
});

const SQL_WORDS: Record<string, string> = {
  "(,)": "a row (…, …)",
  "[]": "a subscript […]",
  "<!>": "IS DISTINCT FROM",
  "is-true": "IS TRUE",
  "is-false": "IS FALSE",
  "grouping sets": "GROUPING SETS",
  "only grouping sets": "GROUPING SETS",
};

/** A call's name for a message. */
export const inSqlWords = (name: string) =>
  (Object.hasOwn(SQL_WORDS, name) ? SQL_WORDS[name] : undefined) ?? name;

/** The expressions directly inside one, not counting those of a subquery. */
export function childrenOf(expression: Expression): Expression[] {
  if (expression.kind === "field") return [expression.of];
  if (expression.kind === "lambda") return [expression.body];
  if (expression.kind === "subquery") return expression.args;
  if (expression.kind !== "call") return [];
  const { args, over } = expression;
  return over ? [...args, ...over.partitionBy, ...over.orderBy.map((key) => key.expression)] : args;
}

export const contains = (expression: Expression, test: (expression: Expression) => boolean): boolean =>
  test(expression) || childrenOf(expression).some((child) => contains(child, test));

/** An expression and all that are inside it. */
export const partsOf = (expression: Expression): Expression[] => [
  expression,
  ...childrenOf(expression).flatMap(partsOf),
];
