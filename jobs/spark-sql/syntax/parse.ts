// A recursive-descent parser for Spark 3.5's queries. What is only another spelling, such as `TABLE t`, becomes
// the nodes of the usual one. A few habits that Spark rejects are let through, where they have one meaning.

import { refuseAt } from "../unsupported.ts";
import { readOrder, readWindow, takeAll } from "./calls.ts";
import { Cursor } from "./cursor.ts";
import { withinStack } from "./depth.ts";
import { readExpression, readItem } from "./expressions.ts";
import { readFrom, readLateralViews, readValues } from "./sources.ts";
import { call, type Expression, type Query, queryOf, type Select, selectAll, type SortKey } from "./tree.ts";

type Body = Query["body"];

const SET_OPERATORS = ["UNION", "INTERSECT", "EXCEPT", "MINUS"];

/** A query is parsed to find its tables, and straight afterwards to translate it. */
let last: { statement: string; from: number; query: Query } | undefined;

/** The query that starts at an offset of a statement. */
export function parseSparkQuery(statement: string, from = 0): Query {
  if (last?.statement === statement && last.from === from) return last.query;
  const cursor = new Cursor(statement, from, readQuery);
  const query = withinStack(() => readQuery(cursor));
  if (cursor.peek()) cursor.fail("the next clause or the end of the query");
  last = { statement, from, query };
  return query;
}

function readQuery(cursor: Cursor): Query {
  const { at } = cursor;
  const ctes = readCtes(cursor);
  let query = readEnding(cursor, readSetOperations(cursor));
  // Before a UNION, an ORDER BY or LIMIT without brackets belongs to the first operand.
  if (query.body.kind !== "set" && SET_OPERATORS.includes(cursor.key()))
    query = readEnding(cursor, readSetOperations(cursor, false, query));
  return { ...query, at, ctes };
}

function readEnding(cursor: Cursor, body: Body): Query {
  const query: Query = { kind: "query", ctes: [], body, orderBy: readSorting(cursor) };
  if (body.kind === "select") readWindows(cursor, body);
  const readOffset = () => (cursor.take("OFFSET") ? readExpression(cursor) : undefined);
  query.offset = readOffset();
  if (cursor.take("LIMIT") && !cursor.take("ALL")) query.limit = readExpression(cursor);
  // MySQL's `LIMIT offset, count`.
  if (query.limit && !query.offset && cursor.take(","))
    [query.offset, query.limit] = [query.limit, readExpression(cursor)];
  query.offset ??= readOffset();
  return query;
}

/** Templates that are joined together may each bring their own WITH. */
function readCtes(cursor: Cursor): Query["ctes"] {
  const ctes = [];
  if (cursor.take("WITH"))
    do ctes.push(readCte(cursor));
    while (cursor.take(",", "WITH") || cursor.takeOne(",", "WITH"));
  return ctes;
}

function readCte(cursor: Cursor): Query["ctes"][number] {
  if (cursor.key() === "RECURSIVE" && cursor.key(1) !== "AS" && cursor.isName(1))
    refuseAt(cursor.at, "WITH RECURSIVE, which Spark 3.5 does not have either");
  const name = cursor.name();
  const columns = cursor.key() === "(" && !cursor.startsQuery(1) ? cursor.names() : [];
  if (cursor.key() !== "(") cursor.expect("AS");
  return { name, columns, query: cursor.subquery() };
}

/** SORT BY and CLUSTER BY order the rows of each of Spark's tasks, and here there is one. DISTRIBUTE BY only spreads them. */
function readSorting(cursor: Cursor): SortKey[] {
  if (cursor.take("CLUSTER", "BY"))
    return cursor
      .list(readExpression)
      .map((expression) => ({ expression, descending: false, nullsFirst: true }));
  if (cursor.take("DISTRIBUTE", "BY")) cursor.list(readExpression);
  return readOrder(cursor, readExpression, "ORDER", "SORT") ?? [];
}

/** INTERSECT binds tighter than UNION and EXCEPT. */
function readSetOperations(cursor: Cursor, isTight = false, first?: Body): Body {
  const read = (given?: Body) =>
    isTight ? (given ?? readTerm(cursor)) : readSetOperations(cursor, true, given);
  const asOperand = (body: Body) => (body.kind === "query" ? body : queryOf(body));
  let left = read(first);
  for (;;) {
    const { at } = cursor;
    const word = isTight ? cursor.takeOne("INTERSECT") : cursor.takeOne("UNION", "EXCEPT", "MINUS");
    if (!word) return left;
    const operator = word === "MINUS" ? "EXCEPT" : word;
    const all = cursor.takeOne("ALL", "DISTINCT") === "ALL";
    const right = asOperand(read());
    // A template's loop can chain hundreds of these, so they make one list.
    if (operator === "UNION" && all && left.kind === "set" && left.operator === operator && left.all)
      left.operands.push(right);
    else left = { kind: "set", at, operator, all, operands: [asOperand(left), right] };
  }
}

function readTerm(cursor: Cursor): Body {
  if (cursor.key() === "(") {
    const query = cursor.subquery();
    const isPlain = query.ctes.length + query.orderBy.length === 0 && !query.limit && !query.offset;
    return isPlain ? query.body : query;
  }
  if (cursor.key() === "WITH") {
    const ctes = readCtes(cursor);
    return { ...queryOf(readTerm(cursor)), ctes };
  }
  if (cursor.key() === "VALUES") {
    const source = readValues(cursor);
    return source.kind === "derived" ? source.query.body : selectAll(source);
  }
  if (cursor.take("TABLE"))
    return selectAll({ kind: "table", at: cursor.at, parts: cursor.dottedName("a table") });
  return readSelect(cursor);
}

/** FROM may also come before SELECT. */
function readSelect(cursor: Cursor): Select {
  const { at } = cursor;
  const leading = cursor.take("FROM") ? readLateralViews(cursor, readFrom(cursor)) : undefined;
  cursor.expect("SELECT");
  const distinct = cursor.take("DISTINCT");
  if (!distinct) takeAll(cursor);
  const items = cursor.list(readItem);
  if (cursor.key() === "USING" || cursor.is("FORMAT", "DELIMITED") || cursor.is("FORMAT", "SERDE"))
    refuseAt(at, "SELECT TRANSFORM, which runs a script");
  const from = readLateralViews(cursor, leading ?? (cursor.take("FROM") ? readFrom(cursor) : undefined));
  const select: Select = { kind: "select", at, distinct, items, from, windows: new Map() };
  if (cursor.take("WHERE")) select.where = readExpression(cursor);
  if (cursor.take("GROUP", "BY")) select.groupBy = readGroupBy(cursor);
  if (cursor.take("HAVING")) select.having = readExpression(cursor);
  readWindows(cursor, select);
  return select;
}

function readGroupBy(cursor: Cursor): Expression[] {
  const keys = cursor.list(readGroupKey);
  const { at } = cursor;
  if (cursor.take("WITH")) return [{ ...call(cursor.expect("ROLLUP", "CUBE").toLowerCase(), ...keys), at }];
  // Without a comma before it, the keys are not added to each set.
  if (cursor.take("GROUPING", "SETS"))
    keys.push({ ...call("only grouping sets", ...cursor.bracketedList(readGroupKey)), at });
  return keys;
}

function readGroupKey(cursor: Cursor): Expression {
  const { at } = cursor;
  if (cursor.take("GROUPING", "SETS"))
    return { ...call("grouping sets", ...cursor.bracketedList(readGroupKey)), at };
  return cursor.take("(", ")") ? { ...call("(,)"), at } : readExpression(cursor);
}

function readWindows(cursor: Cursor, { windows }: Select): void {
  const { at } = cursor;
  if (!cursor.take("WINDOW")) return;
  cursor.list(() => {
    if (windows.has(cursor.peek()?.text.toLowerCase() ?? "")) cursor.fail("the name of a new window");
    const name = cursor.name().toLowerCase();
    cursor.expect("AS");
    windows.set(name, readWindow(cursor, readExpression));
  });
  for (const [name, window] of windows) {
    const meant = window.name === undefined ? window : windows.get(window.name);
    if (!meant || meant.name) refuseAt(at, `the window ${window.name}, which WINDOW does not define`);
    windows.set(name, meant);
  }
}
