import { didYouMean } from "../../../config/suggest.ts";
import { habitHint } from "../nunjucks-habits.ts";
import type { Template } from "../read-template.ts";
import { TemplateError } from "../template-error.ts";
import { ExpressionParser } from "./expression-parser.ts";
import type { Body, Expression, FilterCall, MacroDefinition, Statement } from "./tree.ts";

const TAGS = "if for set with filter macro call include import from extends block do raw".split(" ");

export function parseTemplate(template: Template): Body {
  const parser = new TemplateParser(template);
  try {
    return parser.parseUntil([]);
  } catch (error) {
    throw TemplateError.at(template, parser.line, error);
  }
}

class TemplateParser extends ExpressionParser {
  /** Parses up to the name of one of `endTags`, or without any to the end of the file. */
  parseUntil(endTags: string[], opened = 1): Body {
    const children: Statement[] = [];
    for (;;) {
      const { type, value, lineno } = this.next();
      if (type === "data") {
        children.push({ typename: "Text", lineno, value });
      } else if (type === "variable-start") {
        children.push({ typename: "Output", lineno, value: this.parseExpression() });
        if (this.peek().type !== "variable-end") this.unexpected("}}");
        this.next();
      } else if (type === "block-start" && !endTags.includes(this.peek().value)) {
        children.push(this.parseStatement(endTags));
      } else if (type === "file-end" && endTags.length > 0) {
        this.fail(`this block is never closed; end it with {% ${endTags.at(-1)} %}`, opened);
      } else {
        return { typename: "NodeList", children };
      }
    }
  }

  private parseStatement(awaited: string[]): Statement {
    const { value: tag, lineno } = this.peek();
    switch (this.expectName()) {
      case "if":
        return this.parseIfTag(lineno, lineno);
      case "for":
        return this.parseForTag(lineno);
      case "set":
        return this.parseSetTag(lineno);
      case "with":
        return {
          typename: "With",
          lineno,
          bindings: this.parseBindings(),
          body: this.parseBody("endwith", lineno),
        };
      case "filter": {
        const filters = this.parseFilters();
        return {
          typename: "Capture",
          lineno,
          target: null,
          filters,
          body: this.parseBody("endfilter", lineno),
        };
      }
      case "macro": {
        const [name, parameters] = [this.expectName(), this.parseParameters()];
        return { typename: "Macro", lineno, name, parameters, body: this.parseBody("endmacro", lineno) };
      }
      case "call":
        return this.parseCallTag(lineno);
      case "include":
        return this.closing(this.parseIncludeTag(lineno));
      case "import":
        return this.closing(this.parseImportTag(lineno));
      case "from":
        return this.closing(this.parseFromTag(lineno));
      case "extends":
        return this.closing({ typename: "Extends", lineno, template: this.parseExpression() });
      case "block":
        return this.parseBlockTag(lineno);
      case "do":
        return this.closing({ typename: "Do", lineno, value: this.parseExpression() });
    }
    const hint = habitHint("tag", tag) || didYouMean(tag, [...awaited, ...TAGS]);
    const open = awaited.length ? `; the open block ends with {% ${awaited.at(-1)} %}` : "";
    this.fail(`unexpected tag "${tag}"${tag.startsWith("end") ? open : hint}`, lineno);
  }

  /** Takes the `%}` that ends a statement's tag. */
  private closing<T extends Statement | null>(statement: T): T {
    if (this.peek().type !== "block-end") this.unexpected("%}");
    this.next();
    return statement;
  }

  /** Parses from the opening tag's `%}` through the end tag, and returns the body between them. */
  private parseBody(endTag: string, opened: number): Body {
    this.closing(null);
    const body = this.parseUntil([endTag], opened);
    this.next();
    this.closing(null);
    return body;
  }

  /** An `elif` is an `if` inside the `else`. Jinja2 has no `elseif`, but templates have come to rely on it here. */
  private parseIfTag(lineno: number, opened: number): Statement {
    const cond = this.parseExpression();
    this.closing(null);
    const body = this.parseUntil(["elif", "elseif", "else", "endif"], opened);
    const { value: tag, lineno: line } = this.next();
    if (tag === "endif") return this.closing({ typename: "If", lineno, cond, body, else_: null });
    const else_: Body =
      tag === "else"
        ? this.parseBody("endif", opened)
        : { typename: "NodeList", children: [this.parseIfTag(line, opened)] };
    return { typename: "If", lineno, cond, body, else_ };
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
    this.expectSymbol("in");
    const items = this.parseTuple(() => this.parseOr());
    const cond = this.skipSymbol("if") ? this.parseInlineIf() : null;
    const recursive = this.skipSymbol("recursive");
    this.closing(null);
    const body = this.parseUntil(["else", "endfor"], lineno);
    const else_ = this.next().value === "else" ? this.parseBody("endfor", lineno) : this.closing(null);
    return { typename: "For", lineno, target, items, cond, recursive, body, else_ };
  }

  private parseSetTag(lineno: number): Statement {
    const target = this.parseTarget();
    if (this.skipOperator("="))
      return this.closing({ typename: "Set", lineno, target, value: this.parseExpression() });
    const filters = this.skipOperator("|") ? this.parseFilters() : [];
    return { typename: "Capture", lineno, target, filters, body: this.parseBody("endset", lineno) };
  }

  private parseFilters(): FilterCall[] {
    const filter = this.parseFilterCall();
    return this.skipOperator("|") ? [filter, ...this.parseFilters()] : [filter];
  }

  private parseBindings() {
    const bindings = [];
    while (this.peek().type !== "block-end") {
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
    return {
      typename: "Caller",
      lineno,
      name: "caller",
      parameters,
      call,
      body: this.parseBody("endcall", lineno),
    };
  }

  private parseIncludeTag(lineno: number): Statement {
    const template = this.parseInlineIf();
    const ignoreMissing = this.skipSymbol("ignore");
    if (ignoreMissing) this.expectSymbol("missing");
    const withContext = this.parseWithContext() ?? true;
    return { typename: "Include", lineno, template, ignoreMissing, withContext };
  }

  private parseImportTag(lineno: number): Statement {
    const template = this.parseExpression();
    this.expectSymbol("as");
    const alias = this.expectName();
    return { typename: "Import", lineno, template, alias, withContext: this.parseWithContext() ?? false };
  }

  private parseFromTag(lineno: number): Statement {
    const template = this.parseExpression();
    this.expectSymbol("import");
    const names = [];
    let withContext;
    do {
      const name = this.expectName();
      if (name.startsWith("_")) this.fail("names starting with an underscore cannot be imported", this.line);
      names.push({ name, alias: this.skipSymbol("as") ? this.expectName() : name });
      withContext = this.parseWithContext() ?? false;
    } while (this.skipOperator(","));
    return { typename: "FromImport", lineno, template, names, withContext };
  }

  /** `undefined` if the tag says neither `with context` nor `without context`. */
  private parseWithContext(): boolean | undefined {
    const isWith = this.skipSymbol("with");
    if (!isWith && !this.skipSymbol("without")) return undefined;
    this.expectSymbol("context");
    return isWith;
  }

  private parseBlockTag(lineno: number): Statement {
    const name = this.expectName();
    const scoped = this.skipSymbol("scoped");
    const required = this.skipSymbol("required");
    this.closing(null);
    const body = this.parseUntil(["endblock"], lineno);
    this.next();
    this.skipSymbol(name);
    return this.closing({ typename: "Block", lineno, name, scoped, required, body });
  }
}
