// An engine's error quotes the failing line with a caret under it (see `quoteFailingLine`). This reads that back.
import type { Dialect } from "../../config/compat.ts";

export interface QuotedLine {
  line: number;
  /** Of a long line, only a part. */
  text: string;
  /** Where the caret is in `text`. */
  column: number;
  /** It is a line of Spark SQL as written, and not of its translation. */
  isUntranslated?: boolean;
}

const QUOTE = /^(LINE (\d+): (?:\.\.\.)?)(.*?)(?:\.\.\.)?\n( *)\^$/m;

/** So many equal characters around the caret show that a line is the same one, though Daybook has rewritten a part. */
const ENOUGH = 12;

const SUBJECT = /when casting from source column (\w+)$|Referenced column "(\w+)" not found/m;

/** `undefined` if the message quotes no line, or if its caret cannot be where the fault is. */
export function quotedLineIn(message: string): QuotedLine | undefined {
  const [, label, line, text = "", indent = ""] = QUOTE.exec(message) ?? [];
  if (!label) return undefined;
  const caret = indent.length - label.length;
  // An error at the end of the input has its caret after the text.
  const column = /at end of input|Syntax error at or near end/.test(message)
    ? text.search(/(\w+|\S)\s*$/)
    : caret;
  // For a fault inside a view, DuckDB gives a position in the view's text, which lands anywhere in the statement's.
  const isInWord = column > 0 && /^\w\w/.test(text.slice(column - 1));
  const subject = SUBJECT.exec(message)?.slice(1).join("");
  if (isInWord || (subject && !new RegExp(`\\b${subject}\\b`, "i").test(text))) return undefined;
  return { line: Number(line), text, column };
}

/** The word or sign that the caret is under. */
export function wordAt({ text, column }: QuotedLine): string {
  return /^(\w+|\S)/.exec(text.slice(column))?.[0] ?? "";
}

/**
 * The offsets in `sql` that the caret may point to. The engine got a rewritten statement, so the line's number counts
 * only if its text is the same too. Translated Spark SQL shares no more than scraps with its source, so those do not count.
 */
export function offsetsOf(
  { line, text, column, isUntranslated }: QuotedLine,
  sql: string,
  dialect: Dialect,
): number[] {
  const lines = sql.split("\n");
  const plain = (each = "") => each.replace(/\s/g, " ");
  const [own, quoted] = [plain(lines[line - 1]), plain(text)];
  const word = wordAt({ line, text, column });
  if (!word) return [];

  const start = lines.slice(0, line - 1).reduce((length, each) => length + each.length + 1, 0);
  const whole = Math.min(quoted.trim().length, own.replace(/;\s*$/, "").trim().length);
  let [best, offsets] = [
    dialect === "spark" && !isUntranslated ? whole : Math.min(whole, ENOUGH),
    [] as number[],
  ];
  for (let at = own.indexOf(word); at >= 0; at = own.indexOf(word, at + 1)) {
    let [from, to] = [column, column];
    while (from > 0 && quoted[from - 1] === own[at + from - 1 - column]) from--;
    while (to < quoted.length && quoted[to] === own[at + to - column]) to++;
    const equal = quoted.slice(from, to).trim().length;
    if (equal > best) [best, offsets] = [equal, []];
    if (equal === best) offsets.push(start + at);
  }
  return offsets;
}
