// Some window functions take several steps in DuckDB. Each step is a query between a SELECT's rows and its
// select list, which passes all columns on and adds one.

import { quoteName } from "../../sql/quote.ts";
import { AGGREGATES } from "../functions/aggregates.ts";
import { contains, type Expression } from "../syntax/tree.ts";
import { zonedColumn } from "../values/value.ts";
import { type Named, project } from "./columns.ts";
import type { TranslationPass } from "./pass.ts";

/** Writes a query with the rows and columns of the query `rows`, and one more column called `name`. */
type Step = (rows: string, name: string) => string;

export const isWindowCall = (expression: Expression) => expression.kind === "call" && !!expression.over;

export class WindowStage {
  /** What the rows are called in the select list and in every step. */
  readonly alias: string;
  /** A last sort key, so that rows that tie keep their order although each step sorts them anew. */
  readonly tieBreak?: string;
  private readonly steps = new Map<string, { name: string; step: Step }>();

  private constructor(
    private readonly pass: TranslationPass,
    mayReorder: boolean,
  ) {
    this.alias = pass.newAlias("windowed");
    if (mayReorder) this.tieBreak = quoteName(pass.newAlias("row order"));
  }

  /** The stage for the items of a select list and of its ORDER BY, if they call a window function. */
  static of(items: { expression: Expression }[], pass: TranslationPass): WindowStage | undefined {
    const has = (test: (inner: Expression) => boolean) =>
      items.some(({ expression }) => contains(expression, test));
    const mayReorder = (inner: Expression) =>
      inner.kind === "call" && !!inner.over && (AGGREGATES.has(inner.name) || !!inner.ignoreNulls);
    return has(isWindowCall) ? new WindowStage(pass, has(mayReorder)) : undefined;
  }

  /** Puts the columns of all joined tables under the one alias. `source` is the FROM and WHERE. */
  gather(input: { columns: Named[]; source: string }): { columns: Named[]; source: string } {
    const { list, columns } = project(input.columns);
    return {
      source: `\n${this.from(`SELECT ${list || "1"}${input.source}`)}`,
      columns: columns.map(({ value, ...column }) => {
        const sql = `${quoteName(this.alias)}.${value.sql}`;
        return {
          ...column,
          value: value.zoned ? zonedColumn(sql) : { sql, type: value.type, charLength: value.charLength },
        };
      }),
    };
  }

  from(query: string): string {
    return `FROM (${query}) AS ${quoteName(this.alias)}`;
  }

  /** Adds a step, unless the same one is there, and returns its column. */
  add(step: Step): string {
    const key = step("", "");
    const known = this.steps.get(key) ?? { name: quoteName(this.pass.newAlias("window step")), step };
    this.steps.set(key, known);
    return `${quoteName(this.alias)}.${known.name}`;
  }

  /** Works an expression out beforehand. DuckDB allows no window function inside another, but it allows this column. */
  readonly column = (sql: string): string =>
    this.add((rows, name) => `SELECT *, ${sql} AS ${name}\n${this.from(rows)}`);

  /** Puts the steps around all that follows the select list up to ORDER BY. Call it once all expressions are translated. */
  around(source: string): string {
    const steps = [...this.steps.values()];
    if (!this.tieBreak && steps.length === 0) return source;
    // Numbering the rows takes one thread, so it is left out where no step disturbs their order.
    const order = this.tieBreak
      ? `, ${steps.length > 0 ? "row_number() OVER ()" : "0"} AS ${this.tieBreak}`
      : "";
    return `\n${this.from(steps.reduce((rows, { name, step }) => step(rows, name), `SELECT *${order}${source}`))}`;
  }
}
