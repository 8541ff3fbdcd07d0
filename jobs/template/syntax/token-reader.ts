import type { Template } from "../read-template.ts";
import { TemplateError } from "../template-error.ts";
import { type Token, tokenize } from "./tokenize.ts";

/** A parser's position in a template's tokens. */
export class TokenReader {
  private readonly tokens: Token[];
  private readonly end: Token;
  private position = 0;

  constructor(private readonly template: Template) {
    this.tokens = tokenize(template);
    this.end = { type: "file-end", value: "", lineno: this.tokens.at(-1)?.lineno ?? 1 };
  }

  /** The line of the token that was taken last. */
  get line(): number {
    return this.peek(-1).lineno;
  }

  protected peek(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? this.end;
  }

  protected next(): Token {
    return this.tokens[this.position++] ?? this.end;
  }

  protected sees(operator: string): boolean {
    const { type, value } = this.peek();
    return type === "operator" && value === operator;
  }

  protected skipOperator(operator: string): boolean {
    return this.sees(operator) && Boolean(this.next());
  }

  protected skipSymbol(name: string): boolean {
    const { type, value } = this.peek();
    return type === "symbol" && value === name && Boolean(this.next());
  }

  protected expectOperator(operator: string): void {
    if (!this.skipOperator(operator)) this.unexpected(`"${operator}"`);
  }

  protected expectSymbol(name: string): void {
    if (!this.skipSymbol(name)) this.unexpected(`"${name}"`);
  }

  protected expectName(): string {
    return this.peek().type === "symbol" ? this.next().value : this.unexpected("a name");
  }

  protected unexpected(expected: string, found: Token = this.peek()): never {
    this.fail(
      `expected ${expected}, found ${found.value ? `"${found.value}"` : "the end of the tag"}`,
      found.lineno,
    );
  }

  protected fail(finding: string, line = this.peek().lineno): never {
    throw new TemplateError(this.template, line, finding);
  }
}
