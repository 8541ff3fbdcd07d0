import { didYouMean } from "../../../config/suggest.ts";
import type { Template } from "../read-template.ts";
import { TemplateError } from "../template-error.ts";
import { ExpressionParser } from "./expression-parser.ts";
import { type Token, tokenize } from "./tokenize.ts";
import type { Body, Expression, FilterCall, MacroDefinition, Statement } from "./tree.ts";

/** Nunjucks reads these as Jinja2 does. */
const SHARED_TAGS = ["if", "extends", "import", "from"];
const OWN_TAGS = ["for", "set", "with", "filter", "macro", "call", "include", "block", "do"];
const DELIMITERS = { VARIABLE_START: "{{", VARIABLE_END: "}}" };

export function parseTemplate(template: Template): Body {
  const tokens = tokenize(template);
  let read = 0;
  try {
    return new TemplateParser(template, () => tokens[read++] ?? null).parse();
  } catch (error) {
    throw TemplateError.at(template, tokens[Math.min(read, tokens.length) - 1]?.lineno ?? 1, error);
  }
}

class TemplateParser extends ExpressionParser {
  private readonly template: Template;
  private tagLine = 1;

  constructor(template: Template, nextToken: () => Token | null) {
    super({ nextToken, tags: DELIMITERS });
    this.template = template;
  }

  override fail(message: string, line = this.peekToken().lineno): never {
    if (message === "expected variable end") this.unexpected("}}");
    throw new TemplateError(this.template, line, message.replace(/^parse\w+: /, ""));
  }

  override advanceAfterBlockEnd(name?: string) {
    if (!name) this.nextToken();
    return this.peekToken().type === "block-end" ? this.nextToken() : this.unexpected("%}");
  }

  override parseUntilBlocks(...endTags: string[]): Body {
    const opened = this.tagLine;
    const body = super.parseUntilBlocks(...endTags);
    if (!this.peekToken())
      this.fail(`this block is never closed; end it with {% ${endTags.at(-1)} %}`, opened);
    this.tagLine = opened;
    return body;
  }

  override parseStatement(): Statement | null {
    const { value: tag, lineno } = this.peekToken();
    if (this.breakOnBlocks?.includes(tag)) return null;
    this.tagLine = lineno;
    if (SHARED_TAGS.includes(tag)) return super.parseStatement();
    switch (this.expectName()) {
      case "for":
        return this.parseForTag(lineno);
      case "set":
        return this.parseSetTag(lineno);
      case "with":
        return { typename: "With", lineno, bindings: this.parseBindings(), body: this.parseBody("endwith") };
      case "filter": {
        const filters = this.parseFilters();
        return { typename: "Capture", lineno, target: null, filters, body: this.parseBody("endfilter") };
      }
      case "macro": {
        const [name, parameters] = [this.expectName(), this.parseParameters()];
        return { typename: "Macro", lineno, name, parameters, body: this.parseBody("endmacro") };
      }
      case "call":
        return this.parseCallTag(lineno);
      case "include":
        return this.closing(this.parseIncludeTag(lineno));
      case "block":
        return this.parseBlockTag(lineno);
      case "do":
        return this.closing({ typename: "Do", lineno, value: this.parseExpression() });
    }
    const awaited = this.breakOnBlocks ?? [];
    const hint = didYouMean(tag, [...awaited, ...SHARED_TAGS, ...OWN_TAGS, "raw"]);
    const open = awaited.length ? `; the open block ends with {% ${awaited.at(-1)} %}` : "";
    this.fail(`unexpected tag "${tag}"${tag.startsWith("end") ? open : hint}`, lineno);
  }

  private closing<T extends Statement | null>(statement: T): T {
    this.advanceAfterBlockEnd("this");
    return statement;
  }

  /** Parses from the opening tag's `%}` through the end tag, and returns the body between them. */
  private parseBody(endTag: string): Body {
    this.closing(null);
    const body = this.parseUntilBlocks(endTag);
    this.advanceAfterBlockEnd();
    return body;
  }

  private parseTarget(): Expression {
    return this.parseTuple(() => {
      if (this.skipOperator("(")) {
        const group = this.parseTarget();
        this.expectOperator(")");
        return group;
      }
      const target = this.parsePrimary();
      if ((target.typename === "Attribute" ? target.target : target).typename === "Symbol") return target;
      return this.fail("only a name, or an attribute of a namespace(), can be assigned to", target.lineno);
    });
  }

  private parseForTag(lineno: number): Statement {
    const target = this.parseTarget();
    if (!this.skipSymbol("in")) this.unexpected('"in"');
    const items = this.parseTuple(() => this.parseOr());
    const cond = this.skipSymbol("if") ? this.parseInlineIf() : null;
    const recursive = this.skipSymbol("recursive");
    this.closing(null);
    const body = this.parseUntilBlocks("else", "endfor");
    const else_ = this.nextToken().value === "else" ? this.parseBody("endfor") : this.closing(null);
    return { typename: "For", lineno, target, items, cond, recursive, body, else_ };
  }

  private parseSetTag(lineno: number): Statement {
    const target = this.parseTarget();
    if (this.skipOperator("="))
      return this.closing({ typename: "Set", lineno, target, value: this.parseExpression() });
    const filters = this.skipOperator("|") ? this.parseFilters() : [];
    return { typename: "Capture", lineno, target, filters, body: this.parseBody("endset") };
  }

  private parseFilters(): FilterCall[] {
    const filter = this.parseFilterCall();
    return this.skipOperator("|") ? [filter, ...this.parseFilters()] : [filter];
  }

  private parseBindings() {
    const bindings = [];
    while (this.peekToken().type !== "block-end") {
      if (bindings.length) this.expectOperator(",");
      const target = this.parseTarget();
      this.expectOperator("=");
      bindings.push({ target, value: this.parseInlineIf() });
    }
    return bindings;
  }

  private parseParameters(): MacroDefinition["parameters"] {
    this.expectOperator("(");
    return this.parseList(")", () => ({
      name: this.expectName(),
      fallback: this.skipOperator("=") ? this.parseInlineIf() : null,
    }));
  }

  private parseCallTag(lineno: number): Statement {
    const parameters = this.sees("(") ? this.parseParameters() : [];
    const call = this.parseInlineIf();
    if (call.typename !== "FunCall") this.fail("expected a macro call, as in {% call name() %}", lineno);
    return { typename: "Caller", lineno, name: "caller", parameters, call, body: this.parseBody("endcall") };
  }

  private parseIncludeTag(lineno: number): Statement {
    const template = this.parseInlineIf();
    const ignoreMissing = this.skipSymbol("ignore");
    if (ignoreMissing && !this.skipSymbol("missing")) this.unexpected('"missing"');
    const withContext = this.parseWithContext() ?? true;
    return { typename: "Include", lineno, template, ignoreMissing, withContext };
  }

  private parseBlockTag(lineno: number): Statement {
    const name = this.expectName();
    const scoped = this.skipSymbol("scoped");
    const required = this.skipSymbol("required");
    this.closing(null);
    const body = this.parseUntilBlocks("endblock");
    this.nextToken();
    this.skipSymbol(name);
    return this.closing({ typename: "Block", lineno, name, scoped, required, body });
  }
}
