import type { Column } from "../../sql/probe.ts";
import { quotePath } from "../../sql/quote.ts";
import type { Expression, Query } from "../syntax/tree.ts";
import { isAtomic, isFloating, type SparkType } from "../values/types.ts";
import { literalOf, nullOf, type Value } from "../values/value.ts";

/** What the engine has told so far. Translation is synchronous, and starts over when it has learnt more. */
export interface Facts {
  /** By `tableKey`. */
  tables: Map<string, Column[]>;
  /** The value of a constant expression as text, by its SQL. */
  constants: Map<string, string | null>;
}

export const tableKey = (name: string[]) => quotePath(name).toLowerCase();

/** Ends a pass that cannot go on without a table's columns. */
export class UnknownTable extends Error {
  constructor(readonly table: string[]) {
    super(`The columns of ${table.join(".")} are not known yet`);
  }
}

/** Hands out names that differ from all it gave before, in any letter case. */
export function uniqueNames(): (wanted: string) => string {
  const taken = new Set<string>();
  return (wanted) => {
    let name = wanted || "_";
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${wanted}_${count}`;
    taken.add(name.toLowerCase());
    return name;
  };
}

/** The state of one pass over a statement. */
export class TranslationPass {
  readonly wantedConstants = new Set<string>();
  readonly newAlias = uniqueNames();
  /** What Spark's name for a column can depend on: each expression's type, and which subqueries read outer columns. */
  readonly types = new Map<Expression, SparkType>();
  readonly correlated = new Set<Query>();

  constructor(
    private readonly facts: Facts,
    readonly markRefusals: (sql: string, expression: Expression) => string,
    readonly qualify = (name: string[]) => name,
    readonly fullName = (name: string[]) => name,
  ) {}

  columnsOf(table: string[]): Column[] {
    const columns = this.facts.tables.get(tableKey(table));
    if (!columns) throw new UnknownTable(table);
    return columns;
  }

  readonly fold = (value: Value): Value => {
    const { sql, type } = value;
    const survivesAsText = isAtomic(type) && !isFloating(type) && type.kind !== "binary";
    if (!value.isConstant || value.literal !== undefined || !survivesAsText) return value;
    const text = this.facts.constants.get(sql);
    if (text === undefined) this.wantedConstants.add(sql);
    return text === undefined ? value : text === null ? nullOf(type) : literalOf(text, type);
  };
}
