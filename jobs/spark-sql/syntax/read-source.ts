import { refuse } from "../unsupported.ts";
import { asList, expressionsOf, fields, refuseSyntax, tagged, type TreeReader } from "./library-tree.ts";
import { readCall, readExpression, readItem } from "./read-expression.ts";
import { type FromItem, type Join, type Query, queryOf } from "./tree.ts";

const JOIN_TYPES: Record<string, Join["type"]> = {
  "": "INNER",
  Implicit: "INNER",
  Cross: "INNER",
  Inner: "INNER",
  Left: "LEFT",
  Right: "RIGHT",
  Full: "FULL",
  Semi: "SEMI",
  LeftSemi: "SEMI",
  Anti: "ANTI",
  LeftAnti: "ANTI",
};
const ALIAS = ["alias", "column_aliases"] as const;

function aliased(
  source: FromItem,
  node: { alias?: unknown; column_aliases?: unknown },
  reader: TreeReader,
): FromItem {
  // The library makes this name up for VALUES in a set operation.
  if (!node.alias || fields(node.alias, "name").name === "_values") return source;
  const alias = reader.name(node.alias);
  return { kind: "aliased", source, alias, columns: reader.names(node.column_aliases) };
}

/** PIVOT or UNPIVOT. After a join, the library leaves the node's own source empty. */
function readReshaping(node: unknown, reader: TreeReader, joined?: FromItem): FromItem {
  const [tag, body] = tagged(node);
  const items = (list: unknown) => asList(list).map((item) => readItem(item, reader));
  if (tag === "unpivot") {
    const found = fields(body, "this", "value_column", "name_column", "columns", "include_nulls", "alias");
    const unpivot: FromItem = {
      kind: "unpivot",
      source: joined ?? readSource(found.this, reader),
      nameColumn: reader.name(found.name_column),
      valueColumn: reader.name(found.value_column),
      valueColumns: [reader.name(found.value_column)],
      columns: items(found.columns),
      includeNulls: Boolean(found.include_nulls),
    };
    return aliased(unpivot, found, reader);
  }
  const found = fields(body, "this", "expressions", "fields", "alias");
  const { this: column, expressions } = fields(tagged(asList(found.fields)[0])[1], "this", "expressions");
  const pivot: FromItem = {
    kind: "pivot",
    source: joined ?? readSource(found.this, reader),
    aggregates: items(found.expressions),
    column: readExpression(column, reader),
    values: items(expressions),
  };
  return aliased(pivot, found, reader);
}

export function readValues(rows: unknown, reader: TreeReader): Query {
  const read = (row: unknown) => expressionsOf(row).map((value) => readExpression(value, reader));
  return queryOf({ kind: "values", rows: asList(rows).map(read) });
}

function readSource(node: unknown, reader: TreeReader): FromItem {
  const [tag, body] = tagged(node);
  switch (tag) {
    case "table": {
      const found = fields(body, "catalog", "schema", "name", ...ALIAS);
      const parts = reader.names([found.catalog, found.schema, found.name].filter(Boolean));
      return aliased({ kind: "table", parts }, found, reader);
    }
    case "subquery": {
      const { alias, column_aliases, lateral, ...rest } = body as Record<string, unknown>;
      const [innerTag, inner] = tagged(rest.this);
      const holdsAlias = innerTag === "values" && (inner as Record<string, unknown>).alias;
      const source: FromItem = holdsAlias
        ? readSource(fields(rest, "this").this, reader)
        : { kind: "derived", query: reader.subquery({ subquery: rest }), isLateral: Boolean(lateral) };
      return aliased(source, { alias, column_aliases }, reader);
    }
    case "values": {
      const found = fields(body, "expressions", ...ALIAS);
      const rows = readValues(found.expressions, reader);
      return aliased({ kind: "derived", query: rows, isLateral: false }, found, reader);
    }
    case "alias":
    case "paren": {
      const found = fields(body, "this", ...ALIAS);
      return aliased(readSource(found.this, reader), found, reader);
    }
    case "joined_table": {
      const found = fields(body, "left", "joins", "alias");
      return aliased(readJoins(readSource(found.left, reader), asList(found.joins), reader), found, reader);
    }
    case "function":
      return { kind: "generated", generator: readCall(node, reader), isOuter: false, columns: [] };
    case "pivot":
    case "unpivot":
      return readReshaping(node, reader);
    default:
      return refuseSyntax(tag);
  }
}

function readJoins(first: FromItem, joins: unknown[], reader: TreeReader): FromItem {
  return joins.reduce<FromItem>((left, join) => {
    const found = fields(join, "this", "kind", "on", "using", "pivots");
    const kind = String(found.kind);
    if (tagged(found.this)[0].endsWith("pivot"))
      refuse("PIVOT or UNPIVOT in the middle of a join", "Use a subquery");
    const joined: FromItem = {
      kind: "join",
      type: JOIN_TYPES[kind.replace("Natural", "")] ?? refuseSyntax(`${kind} join`),
      left,
      right: readSource(found.this, reader),
      on: found.on ? readExpression(found.on, reader) : undefined,
      using: kind.startsWith("Natural") ? "natural" : reader.names(found.using),
    };
    return asList(found.pivots).reduce<FromItem>(
      (source, pivot) => readReshaping(pivot, reader, source),
      joined,
    );
  }, first);
}

/** Spark joins from left to right, commas included. */
export function readFrom(
  tables: unknown[],
  joins: unknown[],
  views: unknown[],
  reader: TreeReader,
): FromItem | undefined {
  const [first, ...others] = tables;
  if (!first) return undefined;
  const allJoins = [...others.map((table) => ({ this: table, kind: "Implicit" })), ...joins];
  return views.reduce<FromItem>(
    (source, view) => {
      const found = fields(view, "this", "table_alias", "column_aliases", "outer");
      return {
        kind: "generated",
        source,
        generator: readCall(found.this, reader),
        isOuter: Boolean(found.outer),
        alias: found.table_alias ? reader.name(found.table_alias) : undefined,
        columns: reader.names(found.column_aliases),
      };
    },
    readJoins(readSource(first, reader), allJoins, reader),
  );
}
