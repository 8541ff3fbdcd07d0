// Spark's expressions, from the loosest operator to the tightest.

import { located } from "../unsupported.ts";
import { T } from "../values/types.ts";
import { literalOf, nullOf, type Value } from "../values/value.ts";
import { readCall } from "./calls.ts";
import type { Cursor } from "./cursor.ts";
import { intervalLiteral } from "./interval-literals.ts";
import { numberLiteral, typedLiteral } from "./literals.ts";
import { call, type Expression, type Item, membersOf, operator, withFieldNames } from "./tree.ts";

/** Each level binds tighter than the one before, and is read from left to right. */
const LEVELS = ["= == <=> <> != < <= !> > >= !<", "|", "^", "&", "+ - ||", "* / % DIV"];
const LEVEL_OF = new Map(LEVELS.flatMap((signs, level) => signs.split(" ").map((sign) => [sign, level])));
const BINARY: Record<string, string> = {
  "==": "=",
  "!=": "<>",
  "!>": "<=",
  "!<": ">=",
  "||": "concat",
  DIV: "div",
};
const UNARY: Record<string, string> = { "-": "negative", "+": "positive", "~": "~" };
const TESTS = ["BETWEEN", "IN", "LIKE", "ILIKE", "RLIKE", "REGEXP", "~"];

export function readExpression(cursor: Cursor, joiner: "OR" | "AND" = "OR"): Expression {
  const read = () => (joiner === "OR" ? readExpression(cursor, "AND") : readTest(cursor));
  const first = read();
  if (cursor.key() !== joiner) return first;
  // One list and no deep tree, since a year of `day_ranges` has 730 terms.
  const chain = operator(cursor.at, joiner.toLowerCase(), first);
  while (cursor.take(joiner)) chain.args.push(read());
  return chain;
}

function readTest(cursor: Cursor): Expression {
  const start = cursor.at;
  if (cursor.take("NOT")) return operator(start, "not", readTest(cursor));
  let test = readWordTest(cursor, readValue(cursor));
  // Spark wants brackets in `x IS NULL = false` and `x IN (1) IS TRUE`. Without them they are read from the left.
  while (cursor.key() === "IS" || LEVEL_OF.get(cursor.key()) === 0)
    test = readWordTest(cursor, readValue(cursor, 0, test));
  return test;
}

/** The test of a value that is spelled as a word, if one follows. */
function readWordTest(cursor: Cursor, value: Expression): Expression {
  const { at } = cursor;
  if (cursor.take("IS")) return readIs(cursor, value, at);
  const isNegated = cursor.key() === "NOT";
  const word = cursor.key(Number(isNegated));
  if (!TESTS.includes(word) || cursor.endsItem()) return value;
  cursor.index += isNegated ? 2 : 1;
  let test: Expression;
  if (word === "BETWEEN") {
    const low = readValue(cursor);
    cursor.expect("AND");
    test = operator(at, "between", value, low, readValue(cursor));
  } else if (word === "IN") test = readIn(cursor, value, at);
  else if (word === "RLIKE" || word === "REGEXP" || word === "~")
    test = operator(at, "rlike", value, readValue(cursor));
  else
    test = readLike(cursor, (...pattern) => operator(at, word.toLowerCase(), value, ...pattern), isNegated);
  return isNegated ? operator(at, "not", test) : test;
}

function readIs(cursor: Cursor, value: Expression, at: number): Expression {
  const isNegated = cursor.take("NOT");
  if (cursor.take("DISTINCT", "FROM"))
    return operator(at, isNegated ? "<=>" : "<!>", value, readValue(cursor));
  const word = cursor.expect("NULL", "TRUE", "FALSE", "UNKNOWN");
  if (word === "NULL" || word === "UNKNOWN") return operator(at, isNegated ? "isnotnull" : "isnull", value);
  const test = operator(at, `is-${word.toLowerCase()}`, value);
  return isNegated ? operator(at, "not", test) : test;
}

function readIn(cursor: Cursor, value: Expression, at: number): Expression {
  // `IN ((SELECT …))` is a list of one scalar subquery.
  if (cursor.startsQuery(1) && !(cursor.key(1) === "(" && cursor.keyAfterBrackets(1) === ")"))
    return { kind: "subquery", at, use: "in", args: membersOf(value), query: cursor.subquery() };
  return { ...operator(at, "in"), args: [value, ...cursor.bracketedList(readExpression)] };
}

function readLike(
  cursor: Cursor,
  like: (...pattern: Expression[]) => Expression,
  isNegated: boolean,
): Expression {
  const { at } = cursor;
  const quantifier = cursor.key(1) === "(" && cursor.takeOne("ALL", "ANY", "SOME");
  if (!quantifier) {
    const pattern = readValue(cursor);
    const hasEscape = cursor.peek(1)?.kind === "string" && cursor.take("ESCAPE");
    return hasEscape ? like(pattern, readPrimary(cursor)) : like(pattern);
  }
  const tests = cursor.bracketedList(readExpression).map((pattern) => like(pattern));
  // Spark applies the NOT to each pattern, so `NOT LIKE ALL` is the opposite of `LIKE ANY`.
  const joiner = (quantifier === "ALL") === isNegated ? "or" : "and";
  return { ...call(joiner, ...tests), at };
}

/** Arithmetic and comparisons, without the tests that are spelled as words. */
export function readValue(cursor: Cursor, lowest = 0, value = readUnary(cursor)): Expression {
  for (;;) {
    const [sign, { at }] = [cursor.key(), cursor];
    const level = LEVEL_OF.get(sign) ?? -1;
    if (level < lowest || (sign === "DIV" && cursor.endsItem())) return value;
    cursor.index++;
    value = operator(at, BINARY[sign] ?? sign, value, readValue(cursor, level + 1));
  }
}

function readUnary(cursor: Cursor): Expression {
  const [name, { at }] = [UNARY[cursor.key()], cursor];
  if (name && !(name === "negative" && cursor.peek(1)?.kind === "number")) {
    cursor.index++;
    return operator(at, name, readUnary(cursor));
  }
  let value = readPrimary(cursor);
  for (;;) {
    const { at } = cursor;
    if (cursor.take(".")) value = { kind: "field", at, of: value, name: cursor.name("a field's name") };
    else if (cursor.take("[")) {
      value = operator(at, "[]", value, readValue(cursor));
      cursor.expect("]");
    } else return value;
  }
}

function readLiteral(cursor: Cursor): Value | undefined {
  const [token, next] = [cursor.peek(), cursor.peek(1)];
  if (token?.kind === "string") return literalOf(cursor.text("string"), T.string);
  if (token?.kind === "number") return numberLiteral(cursor.text("number"));
  if (cursor.take("-")) return numberLiteral(`-${cursor.text("number")}`);
  if (token?.kind !== "word" || next?.key === ".") return undefined;
  if (cursor.take("NULL")) return nullOf(T.void);
  if (cursor.takeOne("TRUE", "FALSE")) return literalOf(token.key.toLowerCase(), T.boolean);
  if (token.key === "INTERVAL") {
    const interval = intervalLiteral(cursor.tokens, cursor.index + 1);
    if (interval) cursor.index = interval.end;
    return interval?.value;
  }
  const typed = next?.kind === "string" ? typedLiteral(token.key, next.text) : undefined;
  if (typed) cursor.index += 2;
  return typed;
}

function readPrimary(cursor: Cursor): Expression {
  const { at } = cursor;
  const value = located({ at }, () => readLiteral(cursor));
  if (value) return { kind: "value", at, value };
  const key = cursor.key();
  if (key === "(") return readBracketed(cursor);
  if (cursor.take("*")) return { kind: "star", at, qualifier: [] };
  if (key === "CASE" && !cursor.isUsedAsName()) return readCase(cursor);
  if (key === "EXISTS" && cursor.key(1) === "(" && cursor.startsQuery(2) && cursor.take(key))
    return { kind: "subquery", at, use: "exists", args: [], query: cursor.subquery() };
  if (cursor.take("GROUPING__ID")) return operator(at, "grouping_id");
  // Spark would take the FROM of `SELECT a, FROM t` for a column, and then miss that column.
  if (cursor.startsClause() && !cursor.isUsedAsName()) cursor.fail("an expression");

  const parts = cursor.dottedName("an expression");
  if (cursor.key() === "(") return readCall(cursor, parts.join(".").toLowerCase(), at, READERS);
  if (cursor.take("->")) return { kind: "lambda", at, parameters: parts, body: readExpression(cursor) };
  return cursor.take(".", "*") ? { kind: "star", at, qualifier: parts } : { kind: "name", at, parts };
}

/** A subquery, an expression in brackets, a row such as `(a, b)`, or the parameters of a lambda. */
function readBracketed(cursor: Cursor): Expression {
  const { at } = cursor;
  if (cursor.startsQuery(1))
    return { kind: "subquery", at, use: "scalar", args: [], query: cursor.subquery() };
  const items = cursor.bracketedList(readItem);
  const members = withFieldNames(items);
  if (items.length === 1 && members.length > 1) {
    // Only the fields of a row have names, so this is a stray word.
    cursor.index -= 2;
    cursor.fail('an operator or ")"');
  }
  if (members.every((member) => member.kind === "name") && cursor.take("->"))
    return {
      kind: "lambda",
      at,
      parameters: members.flatMap(({ parts }) => parts),
      body: readExpression(cursor),
    };
  return members.length > 1 ? operator(at, "(,)", ...members) : (members[0] as Expression);
}

function readCase(cursor: Cursor): Expression {
  const result = operator(cursor.at, "case");
  cursor.expect("CASE");
  const subject = cursor.key() === "WHEN" ? undefined : readExpression(cursor);
  let word: string = cursor.expect("WHEN");
  for (; word === "WHEN"; word = cursor.expect("WHEN", "ELSE", "END")) {
    const { at } = cursor;
    const test = readExpression(cursor);
    cursor.expect("THEN");
    result.args.push(subject ? operator(at, "=", subject, test) : test, readExpression(cursor));
  }
  if (word === "ELSE") {
    result.args.push(readExpression(cursor));
    cursor.expect("END");
  }
  return result;
}

/** An expression and its alias, if it has one. A generator can have several: `explode(m) AS (k, v)`. */
export function readItem(cursor: Cursor): Item {
  const expression = readExpression(cursor);
  const hasAs = cursor.take("AS");
  if (cursor.key() === "(") return { expression, aliases: cursor.names() };
  const hasAlias = hasAs || cursor.isBareAlias();
  return { expression, aliases: hasAlias ? [cursor.name("an alias")] : [] };
}

const READERS = { expression: readExpression, value: readValue, item: readItem };
