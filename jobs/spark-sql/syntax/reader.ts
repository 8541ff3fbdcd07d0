import { refuse } from "../unsupported.ts";
import { fields, listOf, refuseSyntax } from "./library-tree.ts";
import type { Expression, Query } from "./tree.ts";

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
    return listOf(identifiers).map((identifier) => this.name(identifier));
  }

  isRead(placeholder: string): boolean {
    return this.read.has(placeholder);
  }
}
