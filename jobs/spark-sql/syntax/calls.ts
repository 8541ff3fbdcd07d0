// What follows a function's name: its arguments, some with a syntax of their own, and clauses such as OVER.

import { refuseAt } from "../unsupported.ts";
import { T } from "../values/types.ts";
import { literalOf, nullOf } from "../values/value.ts";
import type { Cursor } from "./cursor.ts";
import { readType } from "./data-types.ts";
import { type Call, type Expression, type Item, type SortKey, type Window, withFieldNames } from "./tree.ts";

type Read<T = Expression> = (cursor: Cursor) => T;

/** Calls and expressions hold each other, so a call is handed the way back. */
interface Readers {
  expression: Read;
  value: Read;
  item: Read<Item>;
}

/** Words that act as commas between the arguments of these functions. */
const SEPARATORS = new Map([
  ["extract", ["FROM"]],
  ["substring", ["FROM", "FOR"]],
  ["substr", ["FROM", "FOR"]],
  ["position", ["IN"]],
  ["overlay", ["PLACING", "FROM", "FOR"]],
]);
const TRIMS = { BOTH: "trim", LEADING: "ltrim", TRAILING: "rtrim" };

/** The functions that take named arguments: their parameters, each with its default if it has one. */
const PARAMETERS: [RegExp, Record<string, string | null | undefined>][] = [
  [/^(pos)?explode(_outer)?$/, { collection: undefined }],
  [/^inline(_outer)?$/, { input: undefined }],
  [/^mask$/, { str: undefined, upperChar: "X", lowerChar: "x", digitChar: "n", otherChar: null }],
];

export function readCall(cursor: Cursor, name: string, at: number, read: Readers): Call {
  const node: Call = { kind: "call", at, name, args: [] };
  cursor.expect("(");
  if (name === "cast" || name === "try_cast") {
    node.args.push(read.expression(cursor));
    cursor.expect("AS");
    node.args.push({ kind: "type", at: cursor.at, type: readType(cursor) });
  } else if (cursor.key() !== ")") {
    if (name === "struct") node.args = withFieldNames(cursor.list(read.item));
    else if (name === "trim") readTrim(cursor, node, read.expression);
    else readArguments(cursor, node, name === "position" ? read.value : read.expression);
  }
  if (!cursor.take(")")) cursor.fail(name.endsWith("cast") ? '")"' : '"," or ")"');

  if (cursor.take("WITHIN", "GROUP"))
    node.withinGroup = cursor.bracketed(
      () => readOrder(cursor, read.expression, "ORDER") ?? cursor.fail("ORDER BY"),
    );
  if (cursor.take("FILTER", "(", "WHERE")) {
    node.filter = read.expression(cursor);
    cursor.expect(")");
  }
  if (cursor.take("IGNORE", "NULLS")) node.ignoreNulls = true;
  else cursor.take("RESPECT", "NULLS");
  if (cursor.key() === "OVER" && !cursor.isUsedAsName() && cursor.take("OVER"))
    node.over = readWindow(cursor, read.expression);
  return node;
}

function readArguments(cursor: Cursor, node: Call, read: Read): void {
  const { name, args } = node;
  if (cursor.take("DISTINCT")) node.distinct = true;
  else takeAll(cursor);
  for (;;) {
    if (cursor.key(1) === "=>") return readNamedArguments(cursor, node, read);
    args.push(read(cursor));
    const separator = SEPARATORS.get(name)?.[args.length - 1];
    if (separator && cursor.take(separator)) node.isOperator = true;
    else if (!cursor.take(",")) break;
  }
  if (/^(first|last|any_value)/.test(name) && cursor.take("IGNORE", "NULLS"))
    args.push({ kind: "value", value: literalOf("true", T.boolean) });
}

/** Passes the ALL that is the default, as opposed to DISTINCT, but not a column of that name. */
export function takeAll(cursor: Cursor): void {
  const isQuantifier = cursor.key(1) === "*" ? cursor.endsItem(1) : !cursor.isUsedAsName();
  if (cursor.key() === "ALL" && isQuantifier) cursor.index++;
}

/** Reads `name => value` to the end of the list, and puts each value in its position. */
function readNamedArguments(cursor: Cursor, { name, args }: Call, read: Read): void {
  const { at } = cursor;
  const parameters =
    PARAMETERS.find(([names]) => names.test(name))?.[1] ?? refuseAt(at, `a named argument of ${name}`);
  const open = Object.keys(parameters).slice(args.length);
  const given = new Map<string, Expression>();
  cursor.list(() => {
    const left = open.filter((parameter) => !given.has(parameter));
    if (!left.includes(cursor.peek()?.text ?? "")) cursor.fail(left.join(" or ") || '")"');
    const parameter = cursor.name();
    cursor.expect("=>");
    given.set(parameter, read(cursor));
  });
  const defaultOf = (parameter: string): Expression => {
    const text = parameters[parameter];
    if (text === undefined) refuseAt(at, `${name} without its argument ${parameter}`);
    return { kind: "value", value: text === null ? nullOf(T.string) : literalOf(text, T.string) };
  };
  args.push(...open.map((parameter) => given.get(parameter) ?? defaultOf(parameter)));
}

/** `trim([BOTH] ['x'] FROM text)`, or a plain list. Either way the characters to trim come first. */
function readTrim(cursor: Cursor, node: Call, read: Read): void {
  const isColumn = cursor.isUsedAsName() && cursor.key(1) !== "FROM";
  const side = isColumn ? undefined : cursor.takeOne("BOTH", "LEADING", "TRAILING");
  if (cursor.key() !== "FROM") node.args = cursor.list(read);
  if (!side && cursor.key() !== "FROM") return;
  if (cursor.take("FROM")) node.args.push(read(cursor));
  node.name = TRIMS[side ?? "BOTH"];
  node.isOperator = true;
}

/** `ORDER BY …` or `SORT BY …`, if it comes next. */
export function readOrder(cursor: Cursor, read: Read, ...words: string[]): SortKey[] | undefined {
  if (!words.some((word) => cursor.take(word, "BY"))) return undefined;
  return cursor.list(() => {
    const expression = read(cursor);
    const descending = cursor.takeOne("ASC", "DESC") === "DESC";
    const nullsFirst = cursor.take("NULLS") ? cursor.expect("FIRST", "LAST") === "FIRST" : !descending;
    return { expression, descending, nullsFirst };
  });
}

/** What follows OVER, or the AS of a WINDOW clause. */
export function readWindow(cursor: Cursor, read: Read): Window {
  const named = () => ({ name: cursor.name("a window").toLowerCase(), partitionBy: [], orderBy: [] });
  if (cursor.key() !== "(") return named();
  if (cursor.key(1) !== ")" && cursor.key(2) === ")") return cursor.bracketed(named);
  cursor.index++;
  const isPartitioned = ["PARTITION", "DISTRIBUTE", "CLUSTER"].some((word) => cursor.take(word, "BY"));
  const partitionBy = isPartitioned ? cursor.list(read) : [];
  const window: Window = { partitionBy, orderBy: readOrder(cursor, read, "ORDER", "SORT") ?? [] };
  const unit = cursor.takeOne("ROWS", "RANGE");
  if (unit) {
    const readBound = () => {
      if (cursor.take("CURRENT", "ROW")) return { words: "CURRENT ROW" };
      if (cursor.take("UNBOUNDED")) return { words: `UNBOUNDED ${cursor.expect("PRECEDING", "FOLLOWING")}` };
      return { offset: read(cursor), words: cursor.expect("PRECEDING", "FOLLOWING") };
    };
    const hasEnd = cursor.take("BETWEEN");
    const start = readBound();
    window.frame = {
      unit,
      bounds: [start, hasEnd && cursor.expect("AND") ? readBound() : { words: "CURRENT ROW" }],
    };
  }
  if (!cursor.take(")")) cursor.fail(unit ? '")"' : 'PARTITION BY, ORDER BY, ROWS, RANGE or ")"');
  return window;
}
