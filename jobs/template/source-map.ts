// Which line of which file printed a character of the SQL. To find out, the template is rendered once more, with
// marks around all that it prints. The marks travel with the text through macros, variables and filters.
import type { Template } from "./read-template.ts";
import { type Place, trailOf } from "./template-error.ts";

// Unicode reserves these characters for a program's own use. A mark is START, a place's number, the text, and END.
const [START, END, ZERO] = ["\uFDD0", "\uFDD1", 0xfde0];
const MARKS = /(\uFDD0[\uFDE0-\uFDE9]+|\uFDD1)/;

export class Marks {
  private readonly places = new Map<string, Place>();
  private readonly starts = new Map<string, string>();

  /** Marks a template's own text, which begins at `line`. */
  text(text: string, template: Template, line: number): string {
    return text
      .split("\n")
      .map((each, index) => this.value(each, template, line + index))
      .join("\n");
  }

  /** Marks what a tag prints. White space stays outside, where `trim` and `{%-` can still remove it. */
  value(text: string, template: Template, line: number): string {
    const core = text.trim();
    if (!core) return text;
    const from = text.length - text.trimStart().length;
    return (
      text.slice(0, from) + this.startFor({ template, line }) + core + END + text.slice(from + core.length)
    );
  }

  /**
   * The one place that printed the characters of `sql` at these ascending offsets, as in "money.sql:3 (reached from daily.sql:8)".
   * `undefined` if the marks have changed the result, as when a template counts the characters of a macro's text.
   */
  placeOf(offsets: number[], sql: string, marked: string): string | undefined {
    const open: Place[] = [];
    const found = new Set<string>();
    let [plain, next] = ["", 0];
    for (const part of marked.split(MARKS)) {
      const place = this.places.get(part);
      if (place) open.push(place);
      else if (part === END) {
        if (!open.pop()) return undefined;
      } else {
        plain += part;
        for (; (offsets[next] ?? Infinity) < plain.length; next++) found.add(trailOf(open.toReversed()));
      }
    }
    const [place, another] = found;
    return plain === sql && open.length === 0 && place && another === undefined ? place : undefined;
  }

  private startFor(place: Place): string {
    const key = `${place.line}:${place.template.path}`;
    const digits = () => [...String(this.starts.size)].map((digit) => ZERO + Number(digit));
    const start = this.starts.get(key) ?? START + String.fromCharCode(...digits());
    this.starts.set(key, start);
    this.places.set(start, place);
    return start;
  }
}
