import { quoteName } from "../../sql/quote.ts";
import type { Value } from "../values/value.ts";
import { uniqueNames } from "./pass.ts";

/** An expression apart from the order of its operands. See form.ts. */
export interface Form {
  /** The function and the type of its result. */
  head: string;
  operands: string[];
}

/** What NOT makes of an `IN (subquery)`. See negation.ts. */
interface Negation {
  /** The value under a NOT. Missing where it was lost on the way, as in a DISTINCT or a UNION. */
  sql?: string;
  /** Too slow to work out unless it is asked for. */
  isCostly?: boolean;
  /** It belongs to a column of a subquery in FROM. */
  isColumn?: boolean;
  /** That subquery has since been joined to something. */
  isJoined?: boolean;
  /** It comes from a temporary view, which Spark may have cached: NOT then does not reach the IN. */
  isFromView?: boolean;
}

/** A value, with what the query around it may need to know of how it was made. */
export interface Term extends Value {
  form?: Form;
  /** Set if it comes from `IN (subquery)`. */
  negation?: Negation;
}

export interface Named {
  name: string;
  value: Term;
  /** The table's name or alias, such as `["ice", "gold", "fact"]`. Any tail of it may qualify the column. */
  qualifier?: string[];
  /** A key of a USING join, which can be reached only through its qualifier. */
  isHidden?: boolean;
  /** It has a name, but `*` leaves it out. */
  isUnstarred?: boolean;
}

/** A select list for these columns, and the columns as a query that has that list offers them. */
export function project(columns: Named[]): { list: string; columns: Named[] } {
  const nameFor = uniqueNames();
  const items: string[] = [];
  const extras: string[] = [];
  const add = (list: string[], sql: string, wanted: string) => {
    const name = quoteName(nameFor(wanted));
    list.push(`${sql} AS ${name}`);
    return name;
  };
  const offered = columns.map((column) => {
    const { type, zoned, charLength, negation } = column.value;
    const sql = add(items, zoned ?? column.value.sql, column.name);
    const negated =
      negation?.sql && !negation.isCostly ? add(extras, negation.sql, `not ${column.name}`) : undefined;
    return {
      ...column,
      value: {
        sql,
        type,
        zoned: zoned && sql,
        charLength,
        negation: negation && { sql: negated, isJoined: negation.isJoined, isFromView: negation.isFromView },
      },
    };
  });
  return { list: [...items, ...extras].join(", "), columns: offered };
}
