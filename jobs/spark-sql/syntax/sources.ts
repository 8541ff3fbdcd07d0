// What follows FROM.

import { refuseAt } from "../unsupported.ts";
import { intOf } from "../values/value.ts";
import type { Cursor } from "./cursor.ts";
import { readExpression, readItem, readValue } from "./expressions.ts";
import {
  type Call,
  type Expression,
  type FromItem,
  isCall,
  type Join,
  type Query,
  queryOf,
  selectAll,
} from "./tree.ts";

/** Tested against the next two words. These can follow a table, so they are not its alias. */
const NO_ALIAS =
  /^((ANTI|CROSS|FULL|INNER|JOIN|LATERAL|LEFT|NATURAL|ON|RIGHT|SEMI) |(UN)?PIVOT (\(|INCLUDE|EXCLUDE)|TABLESAMPLE \()/;
const TIME_TRAVEL = /^(FOR )?(SYSTEM_VERSION|VERSION|SYSTEM_TIME|TIMESTAMP) AS OF/;

const hasAlias = (cursor: Cursor) =>
  cursor.take("AS") || (cursor.isBareAlias() && !NO_ALIAS.test(`${cursor.key()} ${cursor.key(1)}`));

const derived = (query: Query, isLateral = false): FromItem => ({
  kind: "derived",
  at: query.at,
  query,
  isLateral,
});

function withAlias(cursor: Cursor, source: FromItem): FromItem {
  if (!hasAlias(cursor)) return source;
  const { at } = cursor;
  const alias = cursor.name("an alias");
  return { kind: "aliased", at, source, alias, columns: cursor.key() === "(" ? cursor.names() : [] };
}

/** Spark joins from left to right, commas included. */
export function readFrom(cursor: Cursor): FromItem {
  let left = readSource(cursor);
  for (;;) {
    const { at } = cursor;
    if (cursor.take("PIVOT", "(")) left = withAlias(cursor, readPivot(cursor, left, at));
    else if (cursor.take("UNPIVOT")) left = withAlias(cursor, readUnpivot(cursor, left, at));
    else if (cursor.takeComma())
      left = joined({ kind: "join", at, type: "INNER", left, right: readSource(cursor), using: [] });
    else {
      const join = readJoin(cursor, left);
      if (!join) return left;
      left = joined(join);
    }
  }
}

function readJoin(cursor: Cursor, left: FromItem): Join | undefined {
  const { at, index } = cursor;
  const isNatural = cursor.take("NATURAL");
  const side = cursor.takeOne("INNER", "CROSS", "LEFT", "RIGHT", "FULL");
  const filter = !side || side === "LEFT" ? cursor.takeOne("SEMI", "ANTI") : undefined;
  const type = filter ?? (!side || side === "CROSS" ? "INNER" : side);
  if (type !== "INNER" && !filter) cursor.take("OUTER");
  if (cursor.index === index && cursor.key() !== "JOIN") return undefined;
  cursor.expect("JOIN");
  const join: Join = {
    kind: "join",
    at,
    type,
    left,
    right: readSource(cursor),
    using: isNatural ? "natural" : [],
  };
  if (!isNatural && cursor.take("ON")) join.on = readExpression(cursor);
  else if (!isNatural && cursor.take("USING")) join.using = cursor.names();
  return join;
}

/** A plain join with `LATERAL explode(…)` says the same as LATERAL VIEW, which runs faster. */
function joined(join: Join): FromItem {
  const { right, left: source } = join;
  const body = right.kind === "aliased" && right.source.kind === "derived" ? right.source : right;
  const select = body.kind === "derived" && body.isLateral ? body.query.body : undefined;
  const generated = select?.kind === "select" && select.at === undefined ? select.from : undefined;
  const isPlain = join.type === "INNER" && !join.on && join.using.length === 0;
  if (!isPlain || generated?.kind !== "generated" || generated.generator.name === "range") return join;
  const { alias, columns = [] } = right.kind === "aliased" ? right : {};
  return { ...generated, source, alias, columns };
}

function readSource(cursor: Cursor): FromItem {
  const isLateral = cursor.take("LATERAL");
  const { at } = cursor;
  if (cursor.key() === "VALUES" && cursor.startsQuery()) return readValues(cursor);
  if (cursor.key() === "(") {
    const source = cursor.startsQuery(1) ? derived(cursor.subquery(), isLateral) : cursor.bracketed(readFrom);
    return withAlias(cursor, sampled(cursor, source));
  }
  if ((cursor.key() === "IDENTIFIER" ? cursor.keyAfterBrackets(1) : cursor.key(1)) === "(") {
    const source: FromItem = {
      kind: "generated",
      at,
      generator: readGenerator(cursor),
      isOuter: false,
      columns: [],
    };
    return withAlias(cursor, isLateral ? derived(queryOf(selectAll(source)), true) : source);
  }
  if (cursor.startsClause()) cursor.fail("a table");
  const parts = cursor.dottedName("a table");
  const [travel] = TIME_TRAVEL.exec([0, 1, 2, 3].map((ahead) => cursor.key(ahead)).join(" ")) ?? [];
  if (travel) refuseAt(cursor.at, travel);
  return withAlias(cursor, sampled(cursor, { kind: "table", at, parts }, parts.at(-1)));
}

function readGenerator(cursor: Cursor): Call {
  const { index } = cursor;
  const generator = readValue(cursor);
  if (generator.kind === "call") return generator;
  cursor.index = index;
  return cursor.fail("a function such as explode(…)");
}

/** `VALUES (1, 'a'), (2, 'b') AS t(n, s)`. The brackets of a row of one may be left out. */
export function readValues(cursor: Cursor): FromItem {
  const { at } = cursor;
  cursor.expect("VALUES");
  const cellsOf = (row: Expression) =>
    isCall(row, "(,)") || isCall(row, "struct") ? row.args.filter((cell) => !isCall(cell, "as")) : [row];
  const rows = cursor.list(readExpression).map(cellsOf);
  return withAlias(cursor, derived({ ...queryOf({ kind: "values", rows }), at }));
}

/** Only the samples that leave nothing to chance: a number of rows, all or none. */
function sampled(cursor: Cursor, source: FromItem, alias?: string): FromItem {
  const { at } = cursor;
  if (!cursor.take("TABLESAMPLE", "(")) return source;
  const size = readValue(cursor);
  const percent = size.kind === "value" && cursor.take("PERCENT") ? Number(size.value.literal) : undefined;
  if (percent !== 0 && percent !== 100 && !cursor.take("ROWS"))
    refuseAt(at, "TABLESAMPLE of a random share", "Filter on a hash of a key");
  cursor.expect(")");
  if (cursor.take("REPEATABLE")) cursor.bracketed(readValue);
  if (percent === 100) return source;
  const limit: Expression = percent === 0 ? { kind: "value", value: intOf(0) } : size;
  const sample = derived({ ...queryOf(selectAll(source)), at, limit });
  return alias ? { kind: "aliased", at, source: sample, alias, columns: [] } : sample;
}

export function readLateralViews(cursor: Cursor, source: FromItem | undefined): FromItem | undefined {
  while (cursor.take("LATERAL", "VIEW")) {
    const isOuter = cursor.take("OUTER");
    const generator = readGenerator(cursor);
    const alias = cursor.key() !== "AS" && cursor.isBareAlias() ? cursor.name() : undefined;
    const names = () => (cursor.key() === "(" ? cursor.names() : cursor.list(() => cursor.name()));
    const columns = hasAlias(cursor) ? names() : [];
    source = { kind: "generated", at: generator.at, source, generator, isOuter, alias, columns };
  }
  return source;
}

function readPivot(cursor: Cursor, source: FromItem, at: number): FromItem {
  const aggregates = cursor.list(readItem);
  cursor.expect("FOR");
  const column = readValue(cursor);
  cursor.expect("IN");
  const values = cursor.bracketedList(readItem);
  cursor.expect(")");
  return { kind: "pivot", at, source, aggregates, column, values };
}

function readUnpivot(cursor: Cursor, source: FromItem, at: number): FromItem {
  const includeNulls = !cursor.take("EXCLUDE", "NULLS") && cursor.take("INCLUDE", "NULLS");
  cursor.expect("(");
  const valueColumns = cursor.key() === "(" ? cursor.names() : [cursor.name()];
  cursor.expect("FOR");
  const nameColumn = cursor.name();
  cursor.expect("IN");
  const columns = cursor.bracketedList(readItem);
  cursor.expect(")");
  return { kind: "unpivot", at, source, nameColumn, valueColumns, columns, includeNulls };
}
