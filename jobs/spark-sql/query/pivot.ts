import { compare } from "../functions/comparison.ts";
import { call, childrenOf, type Expression, membersOf, type Pivot, type Unpivot } from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { unify } from "../values/coercion.ts";
import { isAtomic, T } from "../values/types.ts";
import { cases, intOf, sqlList, sqlText, type Value } from "../values/value.ts";
import { isAggregate } from "./aggregate-call.ts";
import { columnName } from "./column-name.ts";
import type { Named } from "./columns.ts";
import { translateExpression } from "./expression.ts";
import { Grouping } from "./grouping.ts";
import { asRelation, lookUp, type Relation, type Scope, selectFrom, siteOf } from "./scope.ts";

const asExpression = (value: Value): Expression => ({ kind: "value", value });

const namesIn = (expression: Expression): string[][] =>
  expression.kind === "name" ? [expression.parts] : childrenOf(expression).flatMap(namesIn);

/** The columns that none of these expressions mention. */
function unmentioned(columns: Named[], expressions: Expression[]): Named[] {
  const mentioned = expressions.flatMap(namesIn).map((parts) => lookUp(columns, parts)?.value);
  return columns.filter(({ value, isHidden }) => !isHidden && !mentioned.includes(value));
}

/** Limits every aggregate inside an expression to the rows that pass a test. */
function filtered(expression: Expression, filter: Expression): Expression {
  if (expression.kind !== "call") return expression;
  if (!isAggregate(expression))
    return { ...expression, args: expression.args.map((arg) => filtered(arg, filter)) };
  return expression.filter ? refuse("FILTER inside PIVOT") : { ...expression, filter };
}

export function translatePivot(
  { aggregates, column, values }: Pivot,
  from: Relation,
  outside: Scope,
): Relation {
  const rows = { ...outside, columns: from.columns };
  const keys = unmentioned(from.columns, [column, ...aggregates.map(({ expression }) => expression)]);
  const groupBy = keys.map(({ value }) => asExpression(value));
  const grouping = new Grouping(outside.pass.newAlias("pivoted"), groupBy, (key) =>
    translateExpression(key, rows),
  );
  const scope = { ...rows, grouping };
  const pivoted = membersOf(column).map((member) => translateExpression(member, rows));

  const cells = values.flatMap(({ expression, aliases: [alias] }) => {
    const wanted = (pivoted.length > 1 ? membersOf(expression) : [expression]).map((member) =>
      translateExpression(member, rows),
    );
    if (wanted.length !== pivoted.length || wanted.some((value) => !value.isConstant))
      located(expression, () =>
        refuse("a value in PIVOT's IN list that is not a constant for each FOR column"),
      );
    const tests = pivoted.map((value, index) =>
      compare(value, "IS NOT DISTINCT FROM", cast(wanted[index] as Value, value.type), siteOf("PIVOT", rows)),
    );
    const filter = call("and", ...tests.map(asExpression));
    const texts = wanted.map((value) => outside.pass.fold(cast(value, T.string)).literal ?? "null");
    const label = alias ?? (texts.length > 1 ? `{${texts.join(", ")}}` : texts.join());
    const results = aggregates.map((aggregate) =>
      translateExpression(filtered(aggregate.expression, filter), scope),
    );
    // With results of fixed width, Spark aggregates first and pivots afterwards, so even a count of no rows is NULL.
    const isLate = results.every(
      ({ type }) => isAtomic(type) && !/string|binary|date|timestamp/.test(type.kind),
    );
    const count = translateExpression({ ...call("count", asExpression(intOf(1))), filter }, scope);
    const present = isLate
      ? results
      : aggregates.map((aggregate) =>
          translateExpression(filtered(skippingNulls(aggregate.expression), filter), scope),
        );
    return present.map(({ sql, type }, index) => {
      const { expression, aliases } = aggregates[index] as Pivot["aggregates"][number];
      const name = aggregates.length > 1 ? `${label}_${aliases[0] ?? columnName(expression, rows)}` : label;
      return { name, value: { sql: isLate ? cases([`${count.sql} > 0`, sql]) : sql, type } };
    });
  });
  const keyColumns = keys.map((key) => ({
    ...key,
    value: translateExpression(asExpression(key.value), scope),
  }));
  return asRelation(
    selectFrom(grouping.relation(`\nFROM ${from.sql}`), [...keyColumns, ...cells]),
    outside.pass,
  );
}

/** Where Spark pivots by turning the other rows into NULLs, `first` and `last` have to skip NULLs. */
function skippingNulls(expression: Expression): Expression {
  if (expression.kind !== "call") return expression;
  if (/^(first|last)(_value)?$/.test(expression.name))
    return { ...expression, args: expression.args.slice(0, 1), ignoreNulls: true };
  return { ...expression, args: expression.args.map(skippingNulls) };
}

export function translateUnpivot(
  { nameColumn, valueColumns, columns, includeNulls }: Unpivot,
  from: Relation,
  scope: Scope,
): Relation {
  const rows = columns.map(({ expression }) => membersOf(expression));
  if (rows.some(({ length }) => length !== valueColumns.length))
    refuse(`UNPIVOT into ${valueColumns.length} columns from another number of them`);
  const cells = rows.map((row) =>
    row.map((cell) => translateExpression(cell, { ...scope, columns: from.columns })),
  );
  const labels = rows.map((row, index) =>
    sqlText(
      columns[index]?.aliases[0] ??
        row.map((cell) => columnName(cell, { ...scope, columns: from.columns })).join("_"),
    ),
  );
  const stacked = valueColumns.map((name, index) => {
    const { type, values } = unify(
      cells.flatMap((row) => row[index] ?? []),
      "UNPIVOT",
      false,
    );
    return { name, value: { sql: `unnest([${sqlList(values)}])`, type } };
  });
  const label = { name: nameColumn, value: { sql: `unnest([${labels.join(", ")}])`, type: T.string } };
  const all = asRelation(
    selectFrom(from.sql, [...unmentioned(from.columns, rows.flat()), label, ...stacked]),
    scope.pass,
  );
  if (includeNulls) return all;
  const present = all.columns.slice(-stacked.length).map(({ value }) => `${value.sql} IS NOT NULL`);
  return asRelation(selectFrom(all.sql, all.columns, `\nWHERE ${present.join(" OR ")}`), scope.pass);
}
