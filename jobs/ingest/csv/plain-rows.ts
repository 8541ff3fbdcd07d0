import { DELIMITERS } from "./csv-options.ts";
import { fold, type Header } from "./find-header.ts";
import { ANY_TEXT, type Spellings } from "./standard-spellings.ts";

/** White space other than a space, and what else `clean` removes. NFC turns U+037E into a semicolon. */
const UNTIDY = String.raw`\t-\r\u1680\u2000-\u200B\u2028\u2029\u202F\u205F\u3000\uFEFF\u037E`;
const LETTERS_AND_DIGITS = [..."0123456789abcdefghijklmnopqrstuvwxyz"];
const RUN_ROWS = 16;

/** What a cell must have to be worth a look: one of these characters, or this pattern at its start. */
export type Hint = { anyOf: string } | { start: string };

/**
 * Recognises the rows that DuckDB can take as they are, which in most files is all of them. Such a row is one line, has
 * `width` cells, has quotes only round whole cells, and is neither empty nor a repeat of the header. A column that has a
 * spelling in `spellings` fits it.
 */
export class PlainRows {
  /** Patterns for so many rows. Each call of one costs about as much as a row. */
  private readonly runs: [RegExp, number][];
  private readonly separator: string;

  /** `undefined` for the unusual delimiter of a `sep=` line, which may mean something else to NFC or to DuckDB. */
  static of(header: Header, named: number, width: number, spellings: Spellings): PlainRows | undefined {
    return DELIMITERS.includes(header.delimiter) ? new PlainRows(header, named, width, spellings) : undefined;
  }

  private constructor(
    private readonly header: Header,
    named: number,
    width: number,
    readonly spellings: Spellings,
  ) {
    const separator = (this.separator = `[${header.delimiter}]`);
    const unquoted = `[^"${header.delimiter}${UNTIDY}]*`;
    const inQuotes = `[^"${UNTIDY}]*(?:""[^"${UNTIDY}]*)*`;
    const cells = Array.from({ length: named }, (_, place) => {
      const { pattern = ANY_TEXT, mayBeEmpty = true } = spellings[header.places.indexOf(place)] ?? {};
      const [bare, quoted] = [unquoted, inQuotes].map((text) => pattern.replace(ANY_TEXT, () => text));
      return `${mayBeEmpty ? "" : `(?!(?:"")?[${header.delimiter}\\n])`}(?:${bare}|"${quoted}")`;
    });
    // A letter or digit that its column's name lacks proves that a row is neither empty nor the header.
    const proofs = header.places.map((place, column) => {
      const name = fold(header.cells[place] ?? "").normalize("NFD");
      const others = LETTERS_AND_DIGITS.filter((character) => !name.includes(character)).join("");
      return this.cellWith(column, { anyOf: others + others.toUpperCase() });
    });
    const padding = `(?:${separator}(?: *|"")){${width - named}}`;
    const row = `(?=${proofs.join("|")})${cells.join(separator)}${padding}\\n`;
    this.runs = [RUN_ROWS, 1].map((count) => [new RegExp(`(?:${row}){${count}}`, "y"), count]);
  }

  /** How many plain rows follow each other from `start`, and where they end. */
  runAt(text: string, start: number): { rows: number; end: number } {
    let [rows, end] = [0, start];
    for (const [run, count] of this.runs)
      for (run.lastIndex = end; run.test(text); rows += count) end = run.lastIndex;
    return { rows, end };
  }

  /** A pattern for the plain rows in which one of these columns fits the hint. */
  rowsWith(columns: number[], hint: Hint): RegExp {
    return new RegExp(`^(?=${columns.map((column) => this.cellWith(column, hint)).join("|")}).*`, "gm");
  }

  private cellWith(column: number, hint: Hint): string {
    const { delimiter, places } = this.header;
    const before = `(?:(?:[^"${delimiter}\\n]*|(?:"[^"\\n]*")+)${this.separator}){${places[column]}}`;
    if ("start" in hint) return `${before}"?[ \\u00A0]*(?:${hint.start})`;
    const unquoted = `[^"${delimiter}\\n]*?[${hint.anyOf.replace(delimiter, "")}]`;
    return `${before}(?:${unquoted}|"(?:[^"\\n]|"")*?[${hint.anyOf}])`;
  }
}
