import { TokenReader } from "./token-reader.ts";
import type { Arguments, Expression, FilterCall } from "./tree.ts";

const CONSTANTS = new Map(
  Object.entries({ true: true, True: true, false: false, False: false, none: null, None: null }),
);
const COMPARISONS = ["==", "!=", "<", "<=", ">", ">="];
/** Binary operators by precedence, lowest first. */
const BINARY_LEVELS = [["+", "-"], ["~"], ["*", "/", "//", "%"]];

/** Jinja2's expressions, from the loosest operator to the tightest. */
export class ExpressionParser extends TokenReader {
  /** Where a whole tag holds one expression, a tuple needs no parentheses. */
  protected parseExpression(): Expression {
    return this.parseTuple(() => this.parseInlineIf());
  }

  protected parseInlineIf(): Expression {
    let body = this.parseOr();
    while (this.skipSymbol("if")) {
      const cond = this.parseOr();
      const else_ = this.skipSymbol("else") ? this.parseInlineIf() : null;
      body = { typename: "InlineIf", lineno: body.lineno, cond, body, else_ };
    }
    return body;
  }

  protected parseOr(): Expression {
    let left = this.parseAnd();
    while (this.skipSymbol("or"))
      left = { typename: "Or", lineno: left.lineno, left, right: this.parseAnd() };
    return left;
  }

  private parseAnd(): Expression {
    let left = this.parseNot();
    while (this.skipSymbol("and"))
      left = { typename: "And", lineno: left.lineno, left, right: this.parseNot() };
    return left;
  }

  private parseNot(): Expression {
    const { lineno } = this.peek();
    return this.skipSymbol("not")
      ? { typename: "Not", lineno, target: this.parseNot() }
      : this.parseComparison();
  }

  /** Parses comparisons, including `in`. They chain as in Python: `a < b < c`. */
  private parseComparison(): Expression {
    const first = this.parseBinary(0);
    const rest = [];
    for (let operator; (operator = this.skipComparison());)
      rest.push({ operator, operand: this.parseBinary(0) });
    return rest.length ? { typename: "Compare", lineno: first.lineno, first, rest } : first;
  }

  /** Unlike Python's, Jinja2's `**` groups from the left, and a sign or a filter binds more tightly. */
  private parsePow(): Expression {
    let left = this.parseFilter(this.parseSigned());
    while (this.skipOperator("**"))
      left = { typename: "Pow", lineno: left.lineno, left, right: this.parseFilter(this.parseSigned()) };
    return left;
  }

  private parseSigned(): Expression {
    const { lineno } = this.peek();
    if (this.skipOperator("-")) return { typename: "Neg", lineno, target: this.parseSigned() };
    return this.skipOperator("+")
      ? { typename: "Pos", lineno, target: this.parseSigned() }
      : this.parsePrimary();
  }

  /** Tests bind as tightly as filters. */
  private parseFilter(input: Expression): Expression {
    const { lineno } = this.peek();
    if (this.skipOperator("|"))
      return this.parseFilter({ typename: "Filter", lineno, input, ...this.parseFilterCall() });
    if (!this.skipSymbol("is")) return input;
    const negated = this.skipSymbol("not");
    const testName = this.expectName();
    const test: Expression = {
      typename: "Is",
      lineno,
      input,
      name: testName,
      args: this.parseTestArguments(),
    };
    return this.parseFilter(negated ? { typename: "Not", lineno, target: test } : test);
  }

  protected parsePrimary(): Expression {
    return this.parsePostfix(this.parseAtom());
  }

  private parsePostfix(target: Expression): Expression {
    const { lineno } = this.peek();
    if (this.sees("("))
      return this.parsePostfix({ typename: "FunCall", lineno, callee: target, args: this.parseArguments() });
    if (this.skipOperator("[")) return this.parsePostfix(this.parseSubscript(target, lineno));
    if (!this.skipOperator(".")) return target;
    return this.parsePostfix(
      this.peek().type === "int"
        ? { typename: "Item", lineno, target, key: this.parseAtom() }
        : { typename: "Attribute", lineno, target, name: this.expectName() },
    );
  }

  protected parseTuple(parseItem: () => Expression): Expression {
    const first = parseItem();
    if (!this.sees(",")) return first;
    const children = [first];
    while (this.skipOperator(",") && !this.sees(")") && !this.peek().type.endsWith("-end"))
      children.push(parseItem());
    return { typename: "Tuple", lineno: first.lineno, children };
  }

  protected parseFilterCall(): FilterCall {
    return {
      name: this.expectName(),
      args: this.sees("(") ? this.parseArguments() : { positional: [], named: [] },
    };
  }

  protected parseList<T>(closer: string, parseItem: () => T): T[] {
    const items: T[] = [];
    while (!this.skipOperator(closer)) {
      items.push(parseItem());
      if (!this.skipOperator(",") && !this.sees(closer)) this.unexpected(`"," or "${closer}"`);
    }
    return items;
  }

  private skipComparison(): string | undefined {
    if (this.skipSymbol("not")) return this.skipSymbol("in") ? "not in" : this.unexpected('"in"');
    return this.skipSymbol("in") ? "in" : COMPARISONS.find((operator) => this.skipOperator(operator));
  }

  private parseBinary(level: number): Expression {
    const operators = BINARY_LEVELS[level];
    if (!operators) return this.parsePow();
    let left = this.parseBinary(level + 1);
    while (operators.some((operator) => this.sees(operator))) {
      const { value: operator, lineno } = this.next();
      left = { typename: "Binary", lineno, operator, left, right: this.parseBinary(level + 1) };
    }
    return left;
  }

  private parseAtom(): Expression {
    const token = this.next();
    const { type, value, lineno } = token;
    if (type === "int" || type === "float") {
      return {
        typename: "Literal",
        lineno,
        value: (type === "int" ? BigInt : Number)(value.replaceAll("_", "")),
      };
    }
    if (type === "string") {
      let text = readStringLiteral(value);
      while (this.peek().type === "string") text += readStringLiteral(this.next().value);
      return { typename: "Literal", lineno, value: text };
    }
    if (type === "symbol") {
      const constant = CONSTANTS.get(value);
      return constant === undefined
        ? { typename: "Symbol", lineno, value }
        : { typename: "Literal", lineno, value: constant };
    }
    if (value === "[")
      return { typename: "Array", lineno, children: this.parseList("]", () => this.parseInlineIf()) };
    if (value === "{")
      return { typename: "Dict", lineno, pairs: this.parseList("}", () => this.parsePair()) };
    if (value !== "(") this.unexpected("a value", token);
    const group: Expression = this.sees(")")
      ? { typename: "Tuple", lineno, children: [] }
      : this.parseExpression();
    this.expectOperator(")");
    return group;
  }

  private parsePair(): [Expression, Expression] {
    const key = this.parseInlineIf();
    this.expectOperator(":");
    return [key, this.parseInlineIf()];
  }

  private parseSubscript(target: Expression, lineno: number): Expression {
    const bounds: (Expression | null)[] = [];
    do bounds.push(this.sees(":") || this.sees("]") ? null : this.parseInlineIf());
    while (bounds.length < 3 && this.skipOperator(":"));
    this.expectOperator("]");
    if (bounds.length > 1) return { typename: "Slice", lineno, target, bounds };
    const key = bounds[0] ?? this.fail("expected an index inside []", lineno);
    return { typename: "Item", lineno, target, key };
  }

  private parseArguments(): Arguments {
    const args: Arguments = { positional: [], named: [] };
    this.expectOperator("(");
    this.parseList(")", () => {
      if (!args.spreadNamed && this.skipOperator("**")) args.spreadNamed = this.parseInlineIf();
      else if (!args.spread && this.skipOperator("*")) args.spread = this.parseInlineIf();
      else {
        const value = this.parseInlineIf();
        if (value.typename === "Symbol" && this.skipOperator("="))
          args.named.push([value.value, this.parseInlineIf()]);
        else if (args.named.length || args.spread) this.fail("put plain arguments before named and * ones");
        else args.positional.push(value);
      }
    });
    return args;
  }

  /** One argument may follow a test without parentheses: `n is divisibleby 3`. */
  private parseTestArguments(): Arguments {
    if (this.sees("(")) return this.parseArguments();
    const { type, value } = this.peek();
    const startsValue =
      type === "symbol"
        ? !["else", "or", "and"].includes(value)
        : ["string", "int", "float"].includes(type) || this.sees("[") || this.sees("{");
    return { positional: startsValue ? [this.parsePrimary()] : [], named: [] };
  }
}

const ESCAPE = /\\([0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[^])/g;
const SIMPLE_ESCAPES: Record<string, string> = {
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/** The text of a quoted string, with Python's escapes: an unknown one, such as `\d`, keeps its backslash. */
function readStringLiteral(quoted: string): string {
  return quoted.slice(1, -1).replace(ESCAPE, (whole, escape: string) => {
    if (/^[0-7]/.test(escape)) return String.fromCodePoint(parseInt(escape, 8));
    const text = escape.length > 1 ? String.fromCodePoint(parseInt(escape.slice(1), 16)) : undefined;
    if (text ? /\p{Surrogate}/u.test(text) : /[xuUN\P{ASCII}]/u.test(escape)) {
      throw new Error(`cannot read the escape ${whole}; write \\\\ for a backslash, or the character itself`);
    }
    return text ?? SIMPLE_ESCAPES[escape] ?? whole;
  });
}
