/** The part of Nunjucks's parser that Daybook extends. Its published types leave the parser out. */
declare module "nunjucks/src/parser.js" {
  type Token = import("./tokenize.ts").Token;
  type Expression = import("./tree.ts").Expression;
  type Statement = import("./tree.ts").Statement;
  type Body = import("./tree.ts").Body;

  export class Parser {
    constructor(tokens: { nextToken(): Token | null; tags: Record<string, string> });
    breakOnBlocks: string[] | null;
    nextToken(): Token;
    /** Null only at the end of the file, which is never inside a tag. */
    peekToken(): Token;
    skip(type: string): boolean;
    skipValue(type: Token["type"], value: string): boolean;
    skipSymbol(name: string): boolean;
    fail(message: string, line?: number): never;
    /** Consumes `%}`. Without `name`, it first consumes the tag's name. */
    advanceAfterBlockEnd(name?: string): Token;
    parse(): Body;
    parseUntilBlocks(...endTags: string[]): Body;
    parseStatement(): Statement | null;
    parseWithContext(): boolean | null;
    parseExpression(): Expression;
    parseInlineIf(): Expression;
    parseOr(): Expression;
    parseIn(): Expression;
    parsePow(): Expression;
    parseFilter(input: Expression): Expression;
    parsePrimary(): Expression;
    parsePostfix(target: Expression): Expression;
  }

  // Use the default export: Node finds no named exports in this CommonJS module.
  const parser: { Parser: typeof Parser };
  export default parser;
}
