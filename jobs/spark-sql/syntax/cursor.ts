// Spark reserves almost no word, so `year`, `limit` and `end` can all name columns. A word is a keyword only
// where the grammar has a use for it, and the few places where that is unclear are settled here by looking ahead.

import { refuseAt } from "../unsupported.ts";
import { type Lexeme, lexemesOf } from "./lexemes.ts";
import type { Query } from "./tree.ts";

/** Tested against the next two words. */
const CLAUSE = /^((SELECT|WHERE) |FROM (?!FROM$|,)|(GROUP|ORDER|SORT|CLUSTER|DISTRIBUTE) BY$|LATERAL VIEW$)/;
const CLAUSE_OR_NAME = /^(HAVING|WINDOW|LIMIT|OFFSET|UNION|INTERSECT|EXCEPT|MINUS|FOR|USING|QUALIFY)$/;
const AFTER_AN_ALIAS = /^([,)]|FROM|WHERE|GROUP|ORDER|JOIN|ON)$/;
const AFTER_A_NAME = /^([^\w(~+-].*|AS|FROM|AND|OR|IS|IN|BETWEEN|R?I?LIKE|ASC|DESC|THEN|ELSE)$/;
const AFTER_A_QUERY = /^(\)|UNION|INTERSECT|EXCEPT|MINUS|ORDER|SORT|CLUSTER|DISTRIBUTE|LIMIT|OFFSET)$/;

/** Habits from other dialects, by the word at which Spark's grammar stops. */
const REMEDIES: Record<string, string> = {
  "::": "Spark 3.5 has no ::, so write CAST(… AS …)",
  QUALIFY: "Spark 3.5 has no QUALIFY, so filter in an outer query",
};

/** A place in a statement's lexemes. */
export class Cursor {
  readonly tokens: Lexeme[];
  index = 0;

  constructor(
    sql: string,
    from = 0,
    /** Queries and expressions hold each other, so this is the way back to the top. */
    private readonly readQuery?: (cursor: Cursor) => Query,
  ) {
    this.tokens = lexemesOf(sql, from);
  }

  /** The offset of the next token; at the end, of the last. */
  get at(): number {
    return (this.peek() ?? this.tokens.at(-1))?.start ?? 0;
  }

  peek(ahead = 0): Lexeme | undefined {
    return this.tokens[this.index + ahead];
  }

  key(ahead = 0): string {
    return this.peek(ahead)?.key ?? "";
  }

  is(...keys: string[]): boolean {
    return keys.every((key, ahead) => this.key(ahead) === key);
  }

  /** Passes these words if they come next. */
  take(...keys: string[]): boolean {
    const isThere = this.is(...keys);
    if (isThere) this.index += keys.length;
    return isThere;
  }

  /** Passes one of these words, and tells which. */
  takeOne<const Key extends string>(...keys: Key[]): Key | undefined {
    return keys.find((key) => this.take(key));
  }

  expect<const Key extends string>(...choices: Key[]): Key {
    const spelled = (key: string) => (/\w/.test(key) ? key : `"${key}"`);
    return this.takeOne(...choices) ?? this.fail(choices.map(spelled).join(" or "));
  }

  fail(expected: string): never {
    const token = this.peek();
    const found = token ? `"${token.text.slice(0, 40)}"` : "the end of the text";
    const remedy = REMEDIES[this.key()] ?? "Check it for a slip";
    return refuseAt(this.at, `${found} where ${expected} should be`, remedy);
  }

  /** Passes a comma, and tells whether an item follows. A template's loop may leave one before the next clause. */
  takeComma(): boolean {
    return this.take(",") && !!this.peek() && (!this.startsClause() || this.isUsedAsName());
  }

  /** One or more, with commas between them. */
  list<T>(read: (cursor: Cursor) => T): T[] {
    const items = [read(this)];
    while (this.takeComma()) items.push(read(this));
    return items;
  }

  bracketed<T>(read: (cursor: Cursor) => T): T {
    this.expect("(");
    const inside = read(this);
    this.expect(")");
    return inside;
  }

  bracketedList<T>(read: (cursor: Cursor) => T): T[] {
    this.expect("(");
    const items = [read(this)];
    while (this.expect(",", ")") === ",") items.push(read(this));
    return items;
  }

  /** The text of the next token, which must be of this kind. */
  text(kind: "string" | "number"): string {
    const token = this.peek()?.kind === kind ? this.tokens[this.index++] : undefined;
    return token?.text ?? this.fail(`a ${kind}`);
  }

  isName(ahead = 0): boolean {
    const kind = this.peek(ahead)?.kind;
    return kind === "word" || kind === "quoted";
  }

  name(expected = "a name"): string {
    return (this.isName() ? this.tokens[this.index++] : undefined)?.text ?? this.fail(expected);
  }

  names(): string[] {
    return this.bracketedList(() => this.name());
  }

  /** `a.b.c`, up to any `.*`, or `IDENTIFIER('a.b' || '.c')`. */
  dottedName(expected?: string): string[] {
    if (this.key() === "IDENTIFIER" && this.key(1) === "(") return this.nameInString();
    const parts = [this.name(expected)];
    while (this.key(1) !== "*" && this.take(".")) parts.push(this.name());
    return parts;
  }

  /** Whether a clause starts here that no name could be mistaken for. */
  startsClause(): boolean {
    return CLAUSE.test(`${this.key()} ${this.key(1)}`);
  }

  /** Whether an alias without AS comes next, as in `SELECT 1 limit FROM t` but not in `SELECT 1 LIMIT 5`. */
  isBareAlias(): boolean {
    const opensClause = CLAUSE_OR_NAME.test(this.key()) && !AFTER_AN_ALIAS.test(this.key(1));
    return this.isName() && !opensClause && !this.startsClause();
  }

  /** Whether what follows shows the word to be a column, as in `values = 1` or `SELECT all FROM t`. */
  isUsedAsName(ahead = 0): boolean {
    return !this.peek(ahead + 1) || AFTER_A_NAME.test(this.key(ahead + 1));
  }

  /** Whether the word is the last of a select item, so that even LIKE or DIV is an alias. */
  endsItem(ahead = 0): boolean {
    return /^([,)]|FROM)$/.test(this.key(ahead + 1));
  }

  /** Tells `(SELECT 1) UNION …` from `(SELECT 1) + 1` and from `(SELECT 1) a JOIN b`. */
  startsQuery(ahead = 0): boolean {
    const key = this.key(ahead);
    if (key === "(") return this.startsQuery(ahead + 1) && AFTER_A_QUERY.test(this.keyAfterBrackets(ahead));
    if (key === "SELECT") return true;
    return (
      (key === "WITH" || key === "VALUES" || key === "FROM" || key === "TABLE") && !this.isUsedAsName(ahead)
    );
  }

  /** What follows the bracket that closes the one `ahead`. */
  keyAfterBrackets(ahead: number): string {
    for (let depth = 0; this.peek(ahead); ahead++) {
      depth += this.key(ahead) === "(" ? 1 : this.key(ahead) === ")" ? -1 : 0;
      if (depth === 0) break;
    }
    return this.key(ahead + 1);
  }

  /** A query in brackets. */
  subquery(): Query {
    return this.bracketed(this.readQuery ?? (() => this.fail("no query")));
  }

  private nameInString(): string[] {
    const { at } = this;
    this.index += 2;
    let text = "";
    do text += this.peek()?.kind === "string" ? this.text("string") : this.fail("a name in a string");
    while (this.take("||"));
    this.expect(")");
    const parts = lexemesOf(text);
    const shape = parts.map(({ kind, key }) => (kind === "word" || kind === "quoted" ? "n" : key)).join("");
    if (!/^n(\.n)*$/.test(shape)) refuseAt(at, `IDENTIFIER('${text}'), which holds no name`);
    return parts.filter((_, index) => index % 2 === 0).map((part) => part.text);
  }
}
