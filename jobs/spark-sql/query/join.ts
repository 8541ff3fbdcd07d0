import { compare } from "../functions/comparison.ts";
import { contains, type FromItem, type Join } from "../syntax/tree.ts";
import { unify } from "../values/coercion.ts";
import { T } from "../values/types.ts";
import { nullOf, sqlList } from "../values/value.ts";
import {
  asRelation,
  isSameName,
  type Named,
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

const isLateral = (source: FromItem): boolean =>
  source.kind === "aliased" ? isLateral(source.source) : source.kind === "derived" && source.isLateral;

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

export function translateJoin(join: Join, left: Relation, right: Relation, scope: Scope): Relation {
  const { conditions, columns } = joinUsing(join, left.columns, right.columns, scope);
  const joined = join.right.kind === "join" ? `(${right.sql})` : right.sql;
  if (join.on) {
    const on = translateCondition(join.on, { ...scope, columns: [...left.columns, ...right.columns] }, "ON");
    const isPlain = !isLateral(join.right) && !contains(join.on, ({ kind }) => kind === "subquery");
    if (join.type !== "INNER" && !isPlain) return joinLaterally(join.type, left, right, on, scope);
    conditions.push(on);
  }
  if (join.type === "INNER" && conditions.length === 0)
    return { sql: `${left.sql}\nCROSS JOIN ${joined}`, columns };
  return {
    sql: `${left.sql}\n${join.type} JOIN ${joined} ON ${conditions.join(" AND ") || "true"}`,
    columns,
  };
}
