// DuckDB gives no position for error(). So the text of a refused value starts with a mark, which says what raised it:
// the digest of the statement, the offset in that, and the function.
import { createHash } from "node:crypto";

/** The parts of an expression's node that a mark needs. */
interface Raiser {
  kind: string;
  at?: number;
  name?: string;
}

/** Neither can occur in a user's string, whose quotes are doubled. */
const UNMARKED = /(?<=error\(concat\()(?='Spark SQL that )/g;
const MARKS = /(?<=error\(concat\()'@\w+:\d+:\w* ', /g;

/** Calls that are written as words of the syntax. */
const NO_FUNCTION = /^(and|or|not|case|in|between)$|\W/;

export const digestOf = (statement: string) => createHash("sha1").update(statement).digest("hex").slice(0, 8);

export const withoutMarks = (sql: string) => sql.replace(MARKS, "");

/**
 * Marks the refusals in an expression's SQL that no inner expression has marked. Keys of GROUP BY are known by
 * their SQL, so equal expressions all get the marks of the first.
 */
export function refusalMarker(statement: string): (sql: string, expression: Raiser) => string {
  const digest = digestOf(statement);
  const marked = new Map<string, string>();
  return (sql, { kind, at, name: called = "" }) => {
    if ((kind !== "call" && kind !== "subquery") || at === undefined || !sql.includes("error(")) return sql;
    const name = kind === "call" && !NO_FUNCTION.test(called) ? called : "";
    const plain = withoutMarks(sql);
    const first = marked.get(plain) ?? sql.replace(UNMARKED, `'@${digest}:${at}:${name} ', `);
    marked.set(plain, first);
    return first;
  };
}

export function readMark(raised: string) {
  const [mark = "", statement, offset, name] = /^@(\w+):(\d+):(\w*) /.exec(raised) ?? [];
  return { text: raised.slice(mark.length), statement, offset: mark ? Number(offset) : undefined, name };
}
