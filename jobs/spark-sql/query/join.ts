import { compare } from "../functions/comparison.ts";
import { GENERATORS } from "../functions/generators.ts";
import { contains, type Expression, type FromItem, type Join, type Query } from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import { unify } from "../values/coercion.ts";
import { T } from "../values/types.ts";
import { nullOf, sqlList } from "../values/value.ts";
import type { Named } from "./columns.ts";
import { isGenerator } from "./items.ts";
import { asJoined } from "./negation.ts";
import {
  asRelation,
  conjunctsOf,
  isSameName,
  lookUp,
  type Relation,
  type Scope,
  selectFrom,
  siteOf,
  translateCondition,
  unknownColumn,
} from "./scope.ts";

/** USING puts each key first, once, and leaves the tables' own keys to be reached by their qualifiers. */
function joinUsing({ type, using }: Join, left: Named[], right: Named[], scope: Scope) {
  const named = (columns: Named[], name: string) =>
    columns.filter((column) => !column.isHidden && isSameName(column.name, name));
  const shared = left.filter(({ name, isHidden }) => !isHidden && named(right, name).length > 0);
  const names = using === "natural" ? shared.map(({ name }) => name) : using;
  const pairs = names.map((name) => {
    const [a, b] = [left, right].map(
      (columns) => named(columns, name)[0] ?? unknownColumn({ ...scope, columns }, [name]),
    );
    return [a, b] as [Named, Named];
  });
  const keys = pairs.map(([a, b]): Named => {
    if (type !== "FULL") return type === "RIGHT" ? b : a;
    const common = unify([a.value, b.value], "USING");
    return {
      name: a.name,
      value: { sql: `coalesce(${sqlList(common.values)})`, type: common.type },
    };
  });
  const others = [...left, ...(type === "SEMI" || type === "ANTI" ? [] : right)].filter(
    (column) => !keys.includes(column),
  );
  return {
    conditions: pairs.map(([a, b]) => compare(a.value, "=", b.value, siteOf("USING", scope)).sql),
    columns: [
      ...keys,
      ...others.map((column) => (pairs.flat().includes(column) ? { ...column, isHidden: true } : column)),
    ],
  };
}

function lateralQuery(source: FromItem): Query | undefined {
  if (source.kind === "aliased") return lateralQuery(source.source);
  return source.kind === "derived" && source.isLateral ? source.query : undefined;
}

/** Without ON, Spark takes `LEFT JOIN LATERAL explode(…)` for a LATERAL VIEW, which drops a row with an empty array. */
function typeOf({ type, right, on }: Join): Join["type"] {
  const select = type === "LEFT" && !on ? lateralQuery(right)?.body : undefined;
  if (select?.kind !== "select" || select.where) return type;
  const { from, items } = select;
  const source = from?.kind === "aliased" ? from.source : from;
  const generates = from
    ? source?.kind === "generated" && GENERATORS.has(source.generator.name)
    : items.some(({ expression }) => isGenerator(expression));
  if (!generates) return type;
  const isBare = items.length === 1 && (!from || items[0]?.expression.kind === "star");
  return isBare ? "INNER" : refuse("LEFT JOIN LATERAL of a generator without ON", "Add ON true");
}

/** The SQL of each part of ON. Where a part concerns one side alone, Spark may filter that side by it instead. */
function translateOn(
  on: Expression,
  type: Join["type"],
  left: Named[],
  right: Named[],
  scope: Scope,
): string[] {
  return conjunctsOf(on).map((test) => {
    const concerns = (columns: Named[]) =>
      contains(test, (part) => part.kind === "name" && !!located(part, () => lookUp(columns, part.parts)));
    const [isLeft, isRight] = [concerns(left), concerns(right)];
    const isInJoin = {
      INNER: isLeft && isRight,
      SEMI: isLeft && isRight,
      LEFT: isLeft || !isRight,
      ANTI: isLeft || !isRight,
      RIGHT: isRight,
      FULL: true,
    }[type];
    return translateCondition(test, { ...scope, columns: [...left, ...right], isInJoin }, "ON");
  });
}

/**
 * An outer, semi or anti join, as a search of one side for each row of the other. DuckDB still joins by hash, and
 * this way allows a subquery in ON, and any ON beside LATERAL.
 */
function joinLaterally(
  type: Join["type"],
  left: Relation,
  right: Relation,
  on: string,
  scope: Scope,
): Relation {
  const { pass } = scope;
  const matches = (side: Relation) => `EXISTS (SELECT 1 FROM ${side.sql} WHERE ${on})`;
  if (type === "SEMI" || type === "ANTI")
    return asRelation(
      selectFrom(left.sql, left.columns, `\nWHERE ${type === "ANTI" ? "NOT " : ""}${matches(right)}`),
      pass,
    );
  const [kept, searched] = type === "RIGHT" ? [right, left] : [left, right];
  const found = asRelation(selectFrom(searched.sql, searched.columns, `\nWHERE ${on}`), pass);
  const sql = `${kept.sql}\nLEFT JOIN LATERAL ${found.sql} ON true`;
  if (type === "RIGHT") return { sql, columns: [...found.columns, ...right.columns] };
  const columns = [...left.columns, ...found.columns];
  if (type === "LEFT") return { sql, columns };
  const nulls = left.columns.map((column) => {
    const { zoned, negation } = column.value;
    const none = nullOf(T.void);
    return {
      ...column,
      value: { ...none, zoned: zoned && none.sql, negation: negation?.sql ? none : undefined },
    };
  });
  const joined = selectFrom(sql, columns);
  const unmatched = selectFrom(right.sql, [...nulls, ...right.columns], `\nWHERE NOT ${matches(left)}`);
  return asRelation({ ...joined, sql: `${joined.sql}\nUNION ALL\n${unmatched.sql}` }, pass);
}

export function translateJoin(join: Join, sides: [Relation, Relation], scope: Scope): Relation {
  const [left, right] = [asJoined(sides[0]), asJoined(sides[1])];
  const type = typeOf(join);
  const { conditions, columns } = joinUsing(join, left.columns, right.columns, scope);
  if (join.on) conditions.push(...translateOn(join.on, type, left.columns, right.columns, scope));
  const on = conditions.join(" AND ") || "true";
  // Inside a correlated subquery, DuckDB has no semi or anti join.
  if ((type === "SEMI" || type === "ANTI") && scope.outer)
    return joinLaterally(type, { ...left, columns }, right, on, scope);
  if (
    type !== "INNER" &&
    join.on &&
    (lateralQuery(join.right) || contains(join.on, ({ kind }) => kind === "subquery"))
  )
    return joinLaterally(type, left, right, on, scope);
  const joined = join.right.kind === "join" ? `(${right.sql})` : right.sql;
  if (type === "INNER" && conditions.length === 0)
    return { sql: `${left.sql}\nCROSS JOIN ${joined}`, columns };
  return { sql: `${left.sql}\n${type} JOIN ${joined} ON ${on}`, columns };
}
