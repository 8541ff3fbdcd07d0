// A grouped query becomes two: an inner one that yields only keys and aggregates, and an outer one that
// computes with them. DuckDB then never has to recognise a key inside a rewritten expression.

import { quoteName } from "../../sql/quote.ts";
import { codeTokens } from "../../sql/tokens.ts";
import { type Expression, isCall, membersOf } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import { asKey } from "../values/ordering.ts";
import { T } from "../values/types.ts";
import { sqlCast, type Value } from "../values/value.ts";
import type { Term } from "./columns.ts";
import { textOfForm } from "./form.ts";

/** The grouping sets that one item of GROUP BY stands for. */
function setsOf(item: Expression): Expression[][] {
  if (isCall(item, "grouping sets")) return item.args.flatMap(setsOf);
  if (isCall(item, "rollup"))
    return [
      ...item.args.map((_, index) => item.args.slice(0, item.args.length - index).flatMap(membersOf)),
      [],
    ];
  if (isCall(item, "cube")) return product(item.args.map((arg) => [membersOf(arg), []]));
  return [membersOf(item)];
}

const product = (factors: Expression[][][]) =>
  factors.reduce((sets, factor) => sets.flatMap((set) => factor.map((more) => [...set, ...more])), [[]]);

export class Grouping {
  /** Whether some key is more than a plain column. */
  readonly hasExpressionKeys: boolean;
  readonly hasSubqueryKeys: boolean;
  readonly hasSubtotals: boolean;
  private readonly keys: Term[] = [];
  private readonly aggregates: string[] = [];
  private readonly sets: number[][];

  constructor(
    private readonly alias: string,
    groupBy: Expression[],
    translateKey: (key: Expression) => Value,
  ) {
    const indexOf = (expression: Expression) => {
      const value = translateKey(expression);
      const known = this.indexOfKey(value);
      return known < 0 ? this.keys.push(value) - 1 : known;
    };
    const last = groupBy.at(-1);
    if (last && isCall(last, "only grouping sets")) {
      groupBy.slice(0, -1).forEach(indexOf);
      groupBy = [{ ...last, name: "grouping sets" }];
    }
    this.hasSubtotals = groupBy.some((item) =>
      ["rollup", "cube", "grouping sets"].some((name) => isCall(item, name)),
    );
    this.sets = product(groupBy.map(setsOf)).map((set) => set.map(indexOf));
    this.hasExpressionKeys = this.keys.some(
      ({ sql, zoned, isConstant }) => !zoned && (isConstant || codeTokens(sql, "duckdb").length > 1),
    );
    this.hasSubqueryKeys = this.keys.some(({ sql }) =>
      codeTokens(sql, "duckdb").some(({ key }) => key === "SELECT"),
    );
  }

  /** The grouped column for a value of the ungrouped rows, if that is a key. */
  keyFor(value: Term): Term | undefined {
    const index = this.indexOfKey(value);
    if (index < 0) return undefined;
    const negation = value.negation && { isColumn: true };
    return { sql: `${quoteName(this.alias)}."key ${index}"`, type: value.type, negation };
  }

  aggregate(sql: string): string {
    if (!this.aggregates.includes(sql)) this.aggregates.push(sql);
    return `${quoteName(this.alias)}."aggregate ${this.aggregates.indexOf(sql)}"`;
  }

  /** `grouping(key)` or `grouping_id(keys…)`. */
  flags(name: string, args: Value[]): Value {
    const indexes = (args.length > 0 ? args : this.keys).map((arg) => this.indexOfKey(arg));
    if (!this.hasSubtotals || indexes.includes(-1))
      refuse(`${name} of anything but the keys of ROLLUP, CUBE or GROUPING SETS`);
    const type = name === "grouping" ? T.tinyint : T.bigint;
    return {
      sql: sqlCast(this.aggregate(`grouping(${indexes.map((index) => `"key ${index}"`).join(", ")})`), type),
      type,
    };
  }

  /**
   * What follows FROM in the outer query. Call it once all expressions are translated.
   * With `needsRows` there is no total of no rows, as there is none in Spark beside subtotals.
   */
  relation(fromAndWhere: string, needsRows = false): string {
    const keys = this.keys.map((key, index) => `${asKey(key).sql} AS "key ${index}"`);
    const aggregates = this.aggregates.map((sql, index) => `${sql} AS "aggregate ${index}"`);
    // DuckDB allows no key that is in no set, so each gets a set whose rows are dropped again.
    const unused = [...this.keys.keys()].filter((index) => !this.sets.flat().includes(index));
    const sets = [...this.sets, ...unused.map((index) => [index])].map((set) =>
      [...new Set(set)].map((index) => `"key ${index}"`).join(", "),
    );
    const groupBy = this.hasSubtotals ? `GROUPING SETS ((${sets.join("), (")}))` : sets.join() || "()";
    const tests = ["count(*) > 0", ...unused.map((index) => `grouping("key ${index}") = 1`)];
    const having = this.hasSubtotals || needsRows ? ` HAVING ${tests.join(" AND ")}` : "";
    const list = [...keys, ...aggregates].join(", ") || "count(*)";
    return `(SELECT ${list}${fromAndWhere}\nGROUP BY ${groupBy}${having}) AS ${quoteName(this.alias)}`;
  }

  private indexOfKey(value: Term): number {
    const form = textOfForm(value);
    return this.keys.findIndex((key) => key.sql === value.sql || textOfForm(key) === form);
  }
}
