import { checkCharacters, spendSteps } from "../limits.ts";

/** Python's white space, for a character class. */
export const SPACE = "\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000";
const IS_SPACE = new RegExp(`[${SPACE}]`);
// eslint-disable-next-line no-control-regex -- Python ends a line at each of these
const LINE = /([^\n-\r\x1c-\x1e\x85\u2028\u2029]*)(\r\n|[^]|$)/g;

/** Python counts code points where JavaScript counts UTF-16 units. */
export function charactersOf(text: string): string | string[] {
  if (!/[\uD800-\uDFFF]/.test(text)) return text;
  spendSteps(text.length / 8);
  return [...text];
}

export function sliceText(text: string, start?: number, end?: number): string {
  const part = charactersOf(text).slice(start, end);
  return typeof part === "string" ? part : part.join("");
}

export function strip(text: string, characters: string | null, side?: "start" | "end"): string {
  const all = charactersOf(text);
  const isStripped = (character = "") => characters?.includes(character) ?? IS_SPACE.test(character);
  let [start, end] = [0, all.length];
  while (side !== "end" && start < end && isStripped(all[start])) start++;
  while (side !== "start" && start < end && isStripped(all[end - 1])) end--;
  return sliceText(text, start, end);
}

export function splitLines(text: string, keepEnds = false): string[] {
  return [...text.matchAll(LINE)]
    .filter(([whole]) => whole)
    .map(([whole, line = ""]) => (keepEnds ? whole : line));
}

export function repeat(text: string, times: number): string {
  checkCharacters(text.length * times);
  return text.repeat(Math.max(times, 0));
}

export function joinText(parts: string[], separator: string): string {
  checkCharacters(parts.reduce((sum, part) => sum + part.length + separator.length, 0));
  return parts.join(separator);
}

/** Pads to `width`. `align` says where the text goes: `<` left, `>` right or `^` in the middle. */
export function pad(text: string, width: number, align: string, fill = " "): string {
  const missing = Math.max(width - charactersOf(text).length, 0);
  const before = align === "<" ? 0 : align === "^" ? Math.floor(missing / 2) : missing;
  return repeat(fill, before) + text + repeat(fill, missing - before);
}

/** Unlike `^` in a format, `center` puts the odd space first when the width is odd. */
export function center(text: string, width: number, fill = " "): string {
  const missing = width - charactersOf(text).length;
  return pad(missing > 0 && missing & width & 1 ? fill + text : text, width, "^", fill);
}

export function replace(text: string, old: string, replacement: string, count: number): string {
  const parts = old ? text.split(old) : ["", ...text, ""];
  spendSteps(parts.length / 8);
  const kept = count < 0 ? [] : parts.splice(count + 1);
  return [joinText(parts, replacement), ...kept].join(old);
}

export function capitalize(text: string): string {
  const [first = ""] = text;
  const upper = first.toUpperCase();
  // Title case differs from upper case for these letters, and JavaScript has no title-case mapping.
  if (upper.length > first.length || /[\u01C4-\u01CC\u01F1-\u01F3\u10D0-\u10FF]/.test(first)) {
    throw new Error(`cannot put "${first}" in title case; use upper or lower`);
  }
  return upper + text.toLowerCase().slice(first.toLowerCase().length);
}
