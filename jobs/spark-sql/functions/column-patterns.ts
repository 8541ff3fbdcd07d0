// Regular expressions that come from a column. They cannot be translated, so each is checked to mean the same to RE2.

import { refuseValue } from "../unsupported.ts";
import { matches } from "../values/text-to-value.ts";
import { bind, cases, mapList } from "../values/value.ts";
import { byName, fn, unlessNull } from "./define.ts";

const ESCAPE = String.raw`\\[dDwWsS[:punct:]]`;
const MEMBER = String.raw`[^\\\[\]&-]`;
const ATOM = String.raw`[^\\\[(){|*+?^$]|${ESCAPE}|\[\^?(?:${MEMBER}(?:-${MEMBER})?|${ESCAPE})+-?\]`;
const COUNT = String.raw`[1-9]?\d`;
const REPEAT = String.raw`(?:[*+?]|\{${COUNT}(?:,(?:${COUNT})?)?\})\??`;
const COMMON_SYNTAX = String.raw`(?:\(\?i\))?(?:(?:${ATOM})(?:${REPEAT})?|[|^$]|\((?:\?:)?|\)\??)*`;
/** The engines disagree on these in `.`, `$` and `\s`. */
const LINE_ENDS = String.raw`[\n\x0b\r\x{85}\x{2028}\x{2029}]`;

/** `repeats` says that all matches are used: after an empty one the engines go on differently. */
function checked(
  operands: [text: string, pattern: string],
  write: (text: string, pattern: string) => string,
  repeats = false,
) {
  return bind(`[${operands.join(", ")}]`, (both) => {
    const [text, pattern] = [`${both}[1]`, `${both}[2]`];
    const isCommon = [
      matches(pattern, COMMON_SYNTAX),
      `NOT regexp_matches(${text}, '${LINE_ENDS}')`,
      `(NOT starts_with(${pattern}, '(?i)') OR ${matches(`${text} || ${pattern}`, "[[:ascii:]]*")})`,
      ...(repeats ? [`NOT TRY(regexp_matches('', ${pattern}))`] : []),
    ];
    const refusal = refuseValue("this regular expression from a column", `${pattern} || ' on ' || ${text}`);
    return unlessNull(
      [text, pattern],
      `coalesce(${cases([isCommon.join(" AND "), `TRY(${write(text, pattern)})`])}, ${refusal})`,
    );
  });
}

/** A replacement from a column, in which `$1` and `\` would have to be translated. */
export const plainReplacement = (text: string) =>
  cases(
    [
      String.raw`regexp_matches(${text}, '[$\\]')`,
      refuseValue("a replacement from a column with $ or \\", text),
    ],
    text,
  );

const allMatches = (text: string, pattern: string, group = "1") =>
  checked([text, pattern], (t, p) => `regexp_extract_all(${t}, ${p}, ${group})`, true);

export const COLUMN_PATTERNS = byName({
  "rlike regexp regexp_like": fn("string, string -> boolean", (text, pattern) =>
    checked([text, pattern], (t, p) => `regexp_matches(${t}, ${p})`),
  ),
  regexp_extract: fn("string, string, int!? -> string", (text, pattern, group = "1") =>
    checked(
      [text, pattern],
      (t, p) =>
        `if(regexp_matches(${t}, ${p}), coalesce(regexp_extract_all(${t}, ${p}, ${group})[1], ''), '')`,
    ),
  ),
  regexp_substr: fn(
    "string, string -> string",
    (text, pattern) => `nullif(${checked([text, pattern], (t, p) => `regexp_extract(${t}, ${p})`)}, '')`,
  ),
  regexp_extract_all: fn("string, string, int!? -> string[]", (text, pattern, group?: string) =>
    mapList(allMatches(text, pattern, group), (match) => `coalesce(${match}, '')`),
  ),
  regexp_count: fn("string, string -> int", (text, pattern) => `len(${allMatches(text, pattern, "0")})`),
  regexp_replace: fn("string, string, string -> string", (text, pattern, replacement) =>
    bind(plainReplacement(replacement), (by) =>
      unlessNull(
        [by],
        checked([text, pattern], (t, p) => `regexp_replace(${t}, ${p}, ${by}, 'g')`, true),
      ),
    ),
  ),
  // DuckDB looks for each separator in the rest of the text, where ^ would match again.
  split: fn("string, string -> string[]", (text, pattern) =>
    checked(
      [text, pattern],
      (t, p) =>
        cases([String.raw`NOT regexp_matches(${p}, '(^|[^\[\\])\^')`, `string_split_regex(${t}, ${p})`]),
      true,
    ),
  ),
});
