import { didYouMean } from "../../../config/suggest.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteName } from "../../sql/quote.ts";
import { fieldOf } from "../functions/collections.ts";
import { argumentAs, type CallSite } from "../functions/define.ts";
import { childrenOf, type Expression, isCall, type Query, type Window } from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import { T } from "../values/types.ts";
import { zonedColumn } from "../values/value.ts";
import { type Named, project, type Term } from "./columns.ts";
import type { Grouping } from "./grouping.ts";
import type { TranslationPass } from "./pass.ts";
import type { WindowStage } from "./window-stage.ts";

/** What may follow FROM, and its columns. */
export interface Relation {
  sql: string;
  columns: Named[];
}

/** A whole query. Each column's `value.sql` is its name in `sql`, where no two are alike. */
export type Translated = Relation;

/** Queries and expressions hold each other, so their parts are handed the way back to the top. */
interface Translators {
  query: (query: Query, scope: Scope, isSource?: boolean) => Translated;
  expression: (expression: Expression, scope: Scope, isFilter?: boolean) => Term;
}

/** What names mean at one place in a query. */
export interface Scope {
  pass: TranslationPass;
  translate: Translators;
  ctes: Map<string, Translated>;
  columns: Named[];
  /** Names that win over the columns: a lambda's parameters, or the select list as ORDER BY sees it. */
  preferred?: Named[];
  /** Names that count where no column does: the aliases of the select list. */
  fallback?: Named[];
  /** The SQL of the select list's earlier columns, which Spark has put into the row by now. */
  stored?: Set<string>;
  /** The scope of the enclosing query, for a correlated subquery. */
  outer?: Scope;
  /** For a subquery: how often it has used a name of `outer` so far. */
  correlation?: { references: number };
  /** Spark groups by the correlated columns here, so a correlated aggregate of no rows gives no row. */
  dropsEmptyTotals?: boolean;
  /** Expressions that have been worked out before the select list, and the names of their columns. */
  computed?: Map<Expression, string[]>;
  /** What Spark makes of NOT on a column that holds an `IN (subquery)`, if that is certain. */
  negatesColumns?: "at the source" | "at the source, unless joined" | "plainly";
  /** Set in a part of ON that Spark tests on pairs of rows. There `IN (subquery)` can be NULL. */
  isInJoin?: boolean;
  /** Set where the rows have been grouped. */
  grouping?: Grouping;
  windows?: Map<string, Window>;
  /** Set where a window function may stand. */
  stage?: WindowStage;
  isRounded?: boolean;
}

export const siteOf = (name: string, scope: Scope): CallSite => ({
  name,
  isRounded: !!scope.isRounded,
  isFilter: false,
  fold: scope.pass.fold,
});

export const isSameName = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();

export const hasQualifier = ({ qualifier = [] }: Named, parts: string[]) =>
  parts.length <= qualifier.length &&
  parts.every((part, index) => isSameName(part, qualifier.at(index - parts.length) ?? ""));

/** The column that a dotted name starts with, and the struct fields that follow. */
export function lookUp(
  columns: Named[] = [],
  parts: string[],
): { value: Term; fields: string[] } | undefined {
  for (let at = parts.length - 1; at >= 0; at--) {
    const [qualifier, name] = [parts.slice(0, at), parts[at] ?? ""];
    const all = columns.filter((column) => isSameName(column.name, name) && hasQualifier(column, qualifier));
    const visible = all.filter((column) => !column.isHidden);
    const [first, ...others] = visible.length > 0 || at === 0 ? visible : all;
    if (others.some(({ value }) => value.sql !== first?.value.sql)) {
      throw new SqlError(
        `The column "${parts.join(".")}" is ambiguous; put its table's alias before it.`,
        "Binder",
      );
    }
    if (first) return { value: first.value, fields: parts.slice(at + 1) };
  }
  return undefined;
}

export function resolve(scope: Scope, parts: string[]): Term | undefined {
  const column = lookUp(scope.preferred, parts) ? undefined : lookUp(scope.columns, parts);
  const usable = column && scope.grouping ? scope.grouping.keyFor(column.value) : column?.value;
  const found =
    usable && column
      ? { ...column, value: usable }
      : (lookUp(scope.preferred, parts) ?? lookUp(scope.fallback, parts));
  if (found) return found.fields.reduce(fieldOf, found.value);
  if (column)
    throw new SqlError(
      `The column "${parts.join(".")}" is neither in GROUP BY nor inside an aggregate; put it in one.`,
      "Binder",
    );
  const outer = scope.outer && resolve(scope.outer, parts);
  if (outer && scope.correlation) scope.correlation.references++;
  return outer;
}

export function unknownColumn(scope: Scope, parts: string[]): never {
  const names = scope.columns.map(({ name, qualifier }) =>
    parts.length > 1 ? `${qualifier?.at(-1)}.${name}` : name,
  );
  throw new SqlError(
    `Unknown column "${parts.join(".")}"${didYouMean(parts.join("."), new Set(names))}`,
    "Binder",
  );
}

/** An alias as other expressions see it. To Spark, an alias of a literal is a column like any other. */
export const asColumn = (column: Named): Named => ({
  ...column,
  value: { ...column.value, literal: undefined, negation: undefined, ownScale: undefined },
});

function referenceTo(alias: string, { sql, type, zoned, charLength, negation }: Term): Term {
  if (zoned) return zonedColumn(`${alias}.${sql}`);
  return {
    sql: `${alias}.${sql}`,
    type,
    charLength,
    negation: negation && { ...negation, sql: negation.sql && `${alias}.${negation.sql}`, isColumn: true },
  };
}

/** Puts a query, or the name of one, where a table can stand. */
export function asRelation(
  { sql, columns }: Translated,
  pass: TranslationPass,
  wantedAlias = "q",
  isNamed = false,
): Relation {
  const alias = quoteName(pass.newAlias(wantedAlias));
  return {
    sql: `${isNamed ? sql : `(${sql})`} AS ${alias}`,
    columns: columns.map((column) => ({
      ...column,
      value: referenceTo(alias, column.value),
    })),
  };
}

export function selectFrom(from: string | undefined, columns: Named[], rest = ""): Translated {
  const projected = project(columns);
  return {
    sql: `SELECT ${projected.list}${from ? `\nFROM ${from}` : ""}${rest}`,
    columns: projected.columns,
  };
}

export function renamed(columns: Named[], names: string[]): Named[] {
  if (names.length === 0) return columns;
  if (names.length !== columns.length)
    refuse(`the ${names.length} names (${names.join(", ")}) for ${columns.length} columns`);
  return columns.map((column, index) => ({ ...column, name: names[index] ?? column.name }));
}

export const conjunctsOf = (test: Expression): Expression[] =>
  isCall(test, "and") ? test.args.flatMap(conjunctsOf) : [test];

/** The SQL of a test that decides which rows are kept, as in WHERE or ON. */
export function translateCondition(expression: Expression, scope: Scope, clause: string): string {
  const tests = conjunctsOf(expression).map((test) => {
    // A test of one column, such as `NOT x`, is sure to be pushed past a join.
    const isSimple = childrenOf(test).every(({ kind }) => kind === "name" || kind === "value");
    const pushed = isSimple ? "at the source" : "at the source, unless joined";
    const negatesColumns = clause === "FILTER" || scope.isInJoin ? "plainly" : pushed;
    const value = scope.translate.expression(test, { ...scope, negatesColumns }, true);
    return located(test, () => argumentAs(value, T.boolean, siteOf(clause, scope)).sql);
  });
  return tests.length > 1 ? `(${tests.join(" AND ")})` : tests.join();
}
