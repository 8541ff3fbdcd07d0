// Guarded access to the parser library's tree: whatever is not read here on purpose is refused.

import { Dialect, parse } from "@polyglot-sql/sdk";
import { refuse } from "../unsupported.ts";
import type { Expression, Query } from "./tree.ts";

/** Fields that record only how something was spelled. */
const COSMETIC =
  /^(span|.*_text|alias_(explicit_as|keyword|first)|explicit_asc|use_(inner|outer)_keyword|infix)$/;

export const parseWithLibrary = (sql: string) => parse(sql, Dialect.Spark);

export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

const isSet = (value: unknown) => Boolean(value) && !(Array.isArray(value) && value.length === 0);

export const refuseSyntax = (name: string) => refuse(`the syntax "${name.replaceAll("_", " ")}"`);

/** A node is `{tag: body}`, or a bare tag. */
export function tagged(node: unknown): [tag: string, body: unknown] {
  return typeof node === "string"
    ? [node, {}]
    : (Object.entries(node ?? {})[0] ?? refuseSyntax("empty node"));
}

/** The named fields of a node's body, which must have no others. */
export function fields<Name extends string>(body: unknown, ...names: Name[]): Partial<Record<Name, unknown>> {
  const record = (body ?? {}) as Record<string, unknown>;
  for (const name in record) {
    if (isSet(record[name]) && !names.includes(name as Name) && !COSMETIC.test(name)) refuseSyntax(name);
  }
  return record as Partial<Record<Name, unknown>>;
}

/** The items of a body that holds only a list. */
export const expressionsOf = (body: unknown) => asList(fields(body, "expressions").expressions);

/**
 * Goes along while one statement is read. It turns placeholders back into what they stand for, notices any
 * that the library dropped, and leads from an expression or a FROM clause back to the reading of queries.
 */
export class TreeReader {
  private readonly read = new Set<string>();

  constructor(
    private readonly leaves: Expression[],
    private readonly readQuery: (node: unknown, reader: TreeReader) => Query,
  ) {}

  subquery(node: unknown): Query {
    return this.readQuery(node, this);
  }

  leaf(placeholder: unknown): Expression {
    const text = String(placeholder);
    this.read.add(text);
    return (/^n\d+$/.test(text) ? this.leaves[Number(text.slice(1))] : undefined) ?? refuseSyntax(text);
  }

  /** The name behind a placeholder, given as text or as the library's identifier. */
  name(identifier: unknown): string {
    const leaf = this.leaf(typeof identifier === "string" ? identifier : fields(identifier, "name").name);
    return (leaf.kind === "name" ? leaf.parts[0] : undefined) ?? refuse("a literal where a name belongs");
  }

  names(identifiers: unknown): string[] {
    return asList(identifiers).map((identifier) => this.name(identifier));
  }

  isRead(placeholder: string): boolean {
    return this.read.has(placeholder);
  }
}
