import { quoteName, quotePath } from "../../sql/quote.ts";
import { constantOf } from "../functions/define.ts";
import type { Call, FromItem } from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { charLengthOf, columnType } from "../values/column-type.ts";
import { containsType, duckdbName, T } from "../values/types.ts";
import { sqlCast, type Value } from "../values/value.ts";
import type { Named } from "./columns.ts";
import { translateExpression } from "./expression.ts";
import { generate } from "./items.ts";
import { translateJoin } from "./join.ts";
import { withoutNegationColumns } from "./negation.ts";
import { translatePivot, translateUnpivot } from "./pivot.ts";
import { asRelation, type Relation, renamed, type Scope, selectFrom, siteOf } from "./scope.ts";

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
    return {
      name,
      qualifier: pass.fullName(table),
      value: { sql, type: columnType(sparkType), zoned, charLength: charLengthOf(sparkType) },
    };
  });
  const relation = asRelation(
    { sql: quotePath(table), columns: withoutNegationColumns(columns) },
    pass,
    alias,
    true,
  );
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

function translateRange({ args }: Call, scope: Scope): Relation {
  const values = args.map((arg) =>
    constantOf(translateExpression(arg, scope), T.bigint, siteOf("range", scope)),
  );
  // A fourth argument only says how many tasks share the work.
  const bounds = values.slice(0, 3);
  if (values.includes(null) || bounds[2] === "0") refuse("range with NULL, or with a step of 0");
  const id = { name: "id", value: { sql: '"range"', type: T.bigint } };
  const range = `range(${bounds.join(", ") || refuse("range without arguments")})`;
  return asRelation({ sql: range, columns: [id] }, scope.pass, "range", true);
}

/** Unnesting in a select list keeps the order of the rows, and is much faster than a lateral join. */
function translateGenerated(node: FromItem & { kind: "generated" }, scope: Scope): Relation {
  if (!node.source && node.generator.name === "range") return translateRange(node.generator, scope);
  const source = node.source && translateSource(node.source, scope);
  const columns = source?.columns ?? [];
  const generated = located(node.generator, () =>
    renamed(generate(node.generator, { ...scope, columns }, node.isOuter), node.columns),
  );
  const added = qualified(generated, node.alias ? [node.alias] : undefined);
  return asRelation(selectFrom(source?.sql, [...columns, ...added]), scope.pass, node.alias);
}

/** `beside` is the scope that a LATERAL subquery sees. */
export const translateSource = (source: FromItem, scope: Scope, alias?: string, beside?: Scope): Relation =>
  located(source, () => translateByKind(source, scope, alias, beside));

function translateByKind(source: FromItem, scope: Scope, alias?: string, beside?: Scope): Relation {
  switch (source.kind) {
    case "table":
      return translateTable(source.parts, alias ?? source.parts.at(-1) ?? "", scope);
    case "derived": {
      const isLateral = source.isLateral && beside;
      const subquery = scope.translate.query(
        source.query,
        isLateral ? { ...scope, outer: beside, correlation: undefined } : scope,
        true,
      );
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
    case "join": {
      const left = translateSource(source.left, scope);
      const right = translateSource(source.right, scope, undefined, { ...scope, columns: left.columns });
      return translateJoin(source, [left, right], scope);
    }
    case "generated":
      return translateGenerated(source, scope);
    case "pivot":
      return translatePivot(source, translateSource(source.source, scope), scope);
    case "unpivot":
      return translateUnpivot(source, translateSource(source.source, scope), scope);
  }
}
