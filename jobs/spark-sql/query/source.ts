import { quoteName, quotePath } from "../../sql/quote.ts";
import { compare } from "../functions/comparison.ts";
import { argumentAs } from "../functions/define.ts";
import type { Call, FromItem, Join } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { unify } from "../values/coercion.ts";
import { columnType } from "../values/column-type.ts";
import { containsType, duckdbName, T } from "../values/types.ts";
import { sqlCast, sqlList, type Value } from "../values/value.ts";
import { generate, translateExpression } from "./expression.ts";
import { translatePivot, translateUnpivot } from "./pivot.ts";
import {
  asRelation,
  isSameName,
  type Named,
  type Relation,
  renamed,
  type Scope,
  selectFrom,
  siteOf,
  translateCondition,
  unknownColumn,
} from "./scope.ts";

const qualified = (columns: Named[], qualifier: string[] | undefined) =>
  columns.filter((column) => !column.isHidden).map((column) => ({ ...column, qualifier }));

function translateTable(parts: string[], alias: string, { pass, ctes }: Scope): Relation {
  const cte = parts.length === 1 ? ctes.get(parts.join().toLowerCase()) : undefined;
  if (cte) return asRelation({ ...cte, columns: qualified(cte.columns, parts) }, pass, alias, true);
  const table = pass.qualify(parts);
  const found = pass.columnsOf(table);
  const columns = found.map(({ name, type, sparkType = type }) => {
    const sql = quoteName(name);
    const zoned = type === "TIMESTAMP WITH TIME ZONE" ? sql : undefined;
    return { name, qualifier: table, value: { sql, type: columnType(sparkType), zoned } };
  });
  const relation = asRelation({ sql: quotePath(table), columns }, pass, alias, true);
  const exact = (value: Value, stored = "") => {
    const isReady =
      value.zoned ??
      (containsType(value.type, ({ kind }) => kind === "foreign") || duckdbName(value.type) === stored);
    if (isReady) return value;
    // A stored view has its intervals as text.
    const held = { ...value, type: columnType(stored) };
    if (duckdbName(held.type) !== duckdbName(value.type)) return cast(held, value.type);
    return { ...value, sql: sqlCast(value.sql, value.type) };
  };
  return {
    ...relation,
    columns: relation.columns.map((column, index) => ({
      ...column,
      value: exact(column.value, found[index]?.type),
    })),
  };
}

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

function translateJoin(join: Join, scope: Scope): Relation {
  const left = translateSource(join.left, scope);
  const right = translateSource(join.right, scope, undefined, { ...scope, columns: left.columns });
  const { conditions, columns } = joinUsing(join, left.columns, right.columns, scope);
  if (join.on)
    conditions.push(
      translateCondition(join.on, { ...scope, columns: [...left.columns, ...right.columns] }, "ON"),
    );
  const joined = join.right.kind === "join" ? `(${right.sql})` : right.sql;
  if (join.type === "INNER" && conditions.length === 0)
    return { sql: `${left.sql}\nCROSS JOIN ${joined}`, columns };
  return {
    sql: `${left.sql}\n${join.type} JOIN ${joined} ON ${conditions.join(" AND ") || "true"}`,
    columns,
  };
}

function translateRange({ args }: Call, scope: Scope): Relation {
  const bounds = args
    .slice(0, 3)
    .map((arg) => argumentAs(translateExpression(arg, scope), T.bigint, siteOf("range", scope)).sql);
  const id = { name: "id", value: { sql: '"range"', type: T.bigint } };
  const range = `range(${bounds.join(", ") || refuse("range without arguments")})`;
  return asRelation({ sql: range, columns: [id] }, scope.pass, "range", true);
}

/** Unnesting in a select list keeps the order of the rows, and is much faster than a lateral join. */
function translateGenerated(node: FromItem & { kind: "generated" }, scope: Scope): Relation {
  if (!node.source && node.generator.name === "range") return translateRange(node.generator, scope);
  const source = node.source && translateSource(node.source, scope);
  const columns = source?.columns ?? [];
  const generated = renamed(generate(node.generator, { ...scope, columns }, node.isOuter), node.columns);
  const added = qualified(generated, node.alias ? [node.alias] : undefined);
  return asRelation(selectFrom(source?.sql, [...columns, ...added]), scope.pass, node.alias);
}

/** `beside` is the scope that a LATERAL subquery sees. */
export function translateSource(source: FromItem, scope: Scope, alias?: string, beside?: Scope): Relation {
  switch (source.kind) {
    case "table":
      return translateTable(source.parts, alias ?? source.parts.at(-1) ?? "", scope);
    case "derived": {
      const isLateral = source.isLateral && beside;
      const subquery = scope.translate.query(source.query, isLateral ? { ...scope, outer: beside } : scope);
      const { sql, columns } = asRelation(subquery, scope.pass, alias);
      return { sql: isLateral ? `LATERAL ${sql}` : sql, columns: qualified(columns, undefined) };
    }
    case "aliased": {
      const { sql, columns } = translateSource(source.source, scope, source.alias, beside);
      return {
        sql: source.source.kind === "join" ? `(${sql})` : sql,
        columns: renamed(qualified(columns, [source.alias]), source.columns),
      };
    }
    case "join":
      return translateJoin(source, scope);
    case "generated":
      return translateGenerated(source, scope);
    case "pivot":
      return translatePivot(source, translateSource(source.source, scope), scope);
    case "unpivot":
      return translateUnpivot(source, translateSource(source.source, scope), scope);
  }
}
