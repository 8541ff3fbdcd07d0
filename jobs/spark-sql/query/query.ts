import { quoteName } from "../../sql/quote.ts";
import { constantOf } from "../functions/define.ts";
import type { Expression, Query, SetOperation } from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { commonType, unify } from "../values/coercion.ts";
import { asKey } from "../values/ordering.ts";
import { T } from "../values/types.ts";
import type { Value } from "../values/value.ts";
import { translateExpression } from "./expression.ts";
import { asRelation, renamed, type Scope, selectFrom, siteOf, type Translated } from "./scope.ts";
import { orderByClause, translateSelect } from "./select.ts";

function translateValues(rows: Expression[][], scope: Scope): Translated {
  const cells = rows.map((row) => row.map((cell) => translateExpression(cell, scope)));
  const [first = []] = cells;
  if (cells.some((row) => row.length !== first.length)) refuse("VALUES with rows of different lengths");
  const cellsAt = (index: number) => cells.flatMap((row) => row[index] ?? []);
  const unified = first.map((_, index) => unify(cellsAt(index), "VALUES", false));
  const columns = unified.map(({ type }, index) => ({
    name: `col${index + 1}`,
    value: { sql: `col${index}`, type },
  }));
  const tuples = cells.map((_, row) => `(${unified.map(({ values }) => values[row]?.sql).join(", ")})`);
  return selectFrom(`(VALUES ${tuples.join(", ")})`, columns);
}

function translateSetOperation({ operator, all, operands }: SetOperation, scope: Scope): Translated {
  const translated = operands.map((operand) => translateQuery(operand, scope));
  // Spark widens the types pair by pair: an int and a double become a double before they meet a string.
  return translated.reduce((left, right, step) => {
    if (left.columns.length !== right.columns.length)
      refuse(`${operator} of ${left.columns.length} columns with ${right.columns.length}`);
    const types = left.columns.map(({ value }, index) =>
      commonType([value.type, right.columns[index]?.value.type ?? T.void], operator),
    );
    const conform = (query: Translated, isChain: boolean): Translated => {
      const conformed = (value: Value, index: number) => {
        const typed = { ...cast(value, types[index] ?? T.void), zoned: undefined };
        return operator === "UNION" && all ? typed : asKey(typed);
      };
      const fits = query.columns.every(
        ({ value }, index) => !value.zoned && conformed(value, index).sql === value.sql,
      );
      if (fits) return isChain ? query : { ...query, sql: `(${query.sql})` };
      const { sql, columns } = asRelation(query, scope.pass);
      return selectFrom(
        sql,
        columns.map(({ name, value }, index) => ({ name, value: conformed(value, index) })),
      );
    };
    const [first, second] = [conform(left, step > 1), conform(right, false)];
    const columns = first.columns.map(({ name, value }, index) => ({
      name,
      value: {
        sql: value.sql,
        type: types[index] ?? T.void,
        charLength: value.charLength,
        negation: value.negation ?? second.columns[index]?.value.negation,
      },
    }));
    return { sql: `${first.sql}\n${operator}${all ? " ALL" : ""}\n${second.sql}`, columns };
  });
}

function translateBody({ body, orderBy, limit, offset }: Query, scope: Scope, isSource: boolean): Translated {
  if (body.kind === "select") return translateSelect(body, orderBy, scope, isSource && !limit && !offset);
  // ORDER BY sees through brackets to the columns that are not selected.
  if (
    body.kind === "query" &&
    body.body.kind === "select" &&
    !body.limit &&
    !body.offset &&
    orderBy.length > 0
  )
    return translateQuery({ ...body, orderBy }, scope);
  const inner =
    body.kind === "query"
      ? translateQuery(body, scope)
      : body.kind === "set"
        ? translateSetOperation(body, scope)
        : translateValues(body.rows, scope);
  if (orderBy.length === 0 && !limit && !offset) return inner;
  const { sql, columns } = asRelation(inner, scope.pass);
  return selectFrom(sql, columns, orderByClause(orderBy, columns, { ...scope, columns }));
}

/** `isSource` tells that the query stands in FROM or WITH. */
export const translateQuery = (query: Query, outside: Scope, isSource = false): Translated =>
  located(query, () => translateClauses(query, outside, isSource));

function translateClauses(query: Query, outside: Scope, isSource: boolean): Translated {
  const scope = { ...outside, ctes: new Map(outside.ctes) };
  const definitions = query.ctes.map((cte) => {
    const { sql, columns } = translateQuery(cte.query, scope, true);
    // A name of its own, so that it hides no table that a view or an outer query means.
    const name = quoteName(scope.pass.newAlias(`${cte.name}_cte`));
    scope.ctes.set(cte.name.toLowerCase(), { sql: name, columns: renamed(columns, cte.columns) });
    return `${name} AS (${sql})`;
  });
  const count = (clause: string, expression: Expression | undefined) => {
    if (!expression) return "";
    const rows = located(expression, () =>
      constantOf(translateExpression(expression, scope), T.int, siteOf(clause, scope)),
    );
    return Number(rows ?? -1) >= 0
      ? `\n${clause} ${rows}`
      : located(expression, () => refuse(`${clause} ${rows}`));
  };
  const { sql, columns } = located(query.body.kind === "values" ? query : query.body, () =>
    translateBody(query, scope, isSource),
  );
  // A query in brackets may begin with a WITH of its own.
  const body = definitions.length > 0 && query.body.kind === "query" ? `SELECT * FROM (${sql})` : sql;
  const prefix = definitions.length > 0 ? `WITH ${definitions.join(",\n")}\n` : "";
  return { sql: prefix + body + count("LIMIT", query.limit) + count("OFFSET", query.offset), columns };
}
