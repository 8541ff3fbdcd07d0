// Guarded access to the parser library's tree: whatever is not read here on purpose is refused.

import { Dialect, parse } from "@polyglot-sql/sdk";
import { refuse } from "../unsupported.ts";

/** Fields that record only how something was spelled. */
const COSMETIC =
  /^(span|.*_text|alias_(explicit_as|keyword|first)|explicit_asc|use_(inner|outer)_keyword|infix)$/;

export const parseWithLibrary = (sql: string) => parse(sql, Dialect.Spark);

export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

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
export const expressionsOf = (body: unknown) => listOf(fields(body, "expressions").expressions);
