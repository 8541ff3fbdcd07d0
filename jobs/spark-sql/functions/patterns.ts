import { refuse, refuseValue } from "../unsupported.ts";
import { escapeCharacter, javaRegex, type Regex } from "../values/java-regex.ts";
import { cases, mapList, share, sqlText } from "../values/value.ts";
import { fn, type Rule, type Rules, unlessNull } from "./define.ts";
import { joinTexts } from "./joining.ts";
import { toLower } from "./strings.ts";

/** Translates a Java regex for `write`, and fails the query on text where RE2 would match differently. */
function using(text: string, pattern: string, write: (source: string, regex: Regex) => string): string {
  const regex = javaRegex(pattern);
  const sql = write(sqlText(regex.source), regex);
  if (!regex.unsafeText) return sql;
  const refusal = refuseValue(
    `the regular expression ${pattern} on text with a last line break or, for \\b, accents`,
    text,
  );
  return cases([`regexp_matches(${text}, '${regex.unsafeText}')`, refusal], sql);
}

function groupOf(index: string, { groups }: Regex): string {
  return Number(index) >= 0 && Number(index) <= Math.min(groups, 9)
    ? index
    : refuse(`group ${index} of a regular expression with ${groups}`);
}

/** Refuses a pattern that can match the empty string: Java and RE2 advance differently after one. */
function requireProgress(regex: Regex, pattern: string): void {
  if (regex.canMatchNothing)
    refuse(`repeated use of the regular expression ${pattern}, which can match nothing`, "Use + for *");
}

function replaceAll(text: string, pattern: string, replacement: string, start = "1"): string {
  if (start !== "1") refuse("regexp_replace from a position");
  return using(text, pattern, (source, regex) => {
    const isAnchored = /^(\^|\\A)[^|]*$/.test(pattern);
    if (replacement !== "" && !isAnchored && pattern !== "$") requireProgress(regex, pattern);
    const rewrite = replacement.replace(/\\(.?)|\$(\d?)/gs, (piece, escaped?: string, group?: string) => {
      if (escaped) return escaped === "\\" ? "\\\\" : escaped;
      return group && regex.groups <= 9
        ? `\\${groupOf(group, regex)}`
        : refuse(`"${piece}" in the replacement ${replacement}`);
    });
    return `regexp_replace(${text}, ${source}, ${sqlText(rewrite)}, 'g')`;
  });
}

const allMatches = (text: string, pattern: string, group: string) =>
  using(text, pattern, (source, regex) => {
    requireProgress(regex, pattern);
    return mapList(
      `regexp_extract_all(${text}, ${source}, ${groupOf(group, regex)})`,
      (match) => `coalesce(${match}, '')`,
    );
  });

export function split(text: string, pattern: string, limit = "-1"): string {
  return using(text, pattern, (source, regex) => {
    if (pattern === "" && Number(limit) <= 0) return `string_split(${text}, '')`;
    requireProgress(regex, pattern);
    if (regex.hasAnchor) refuse(`split at the anchored regular expression ${pattern}`);
    const parts = regex.plainText
      ? `string_split(${text}, ${sqlText(regex.plainText)})`
      : `string_split_regex(${text}, ${source})`;
    if (Number(limit) <= 0) return parts;
    const kept = Number(limit) - 1;
    const separators = `regexp_extract_all(${text}, ${source})`;
    return share([parts, separators], (all, between) => {
      const used = `length(${joinTexts(`list_concat(${all}[:${kept}], ${between}[:${kept}])`, "''")})`;
      return cases(
        [`len(${all}) > ${limit}`, `list_append(${all}[:${kept}], substring(${text}, ${used} + 1))`],
        all,
      );
    });
  });
}

function constantLike(text: string, pattern: string, escape = "\\"): string {
  if (escape.length !== 1) refuse(`ESCAPE '${escape}'`);
  if (!pattern.includes(escape)) return `${text} LIKE ${sqlText(pattern)}`;
  const escaped = `\\u{${escape.charCodeAt(0).toString(16)}}`;
  const source = pattern.replace(new RegExp(`${escaped}.?|.`, "gsu"), (piece) => {
    if (!piece.startsWith(escape)) return piece === "%" ? ".*" : piece === "_" ? "." : escapeCharacter(piece);
    return ["%", "_", escape].includes(piece.slice(1))
      ? escapeCharacter(piece.slice(1))
      : refuse(`the escape in the LIKE pattern ${pattern}`);
  });
  return `regexp_full_match(${text}, ${sqlText(`(?s)${source}`)})`;
}

const likeConstant = fn("string, string!, string!? -> boolean", constantLike);
const likeColumn = fn("string, string -> boolean", (text, pattern) => `${text} LIKE ${pattern} ESCAPE '\\'`);

const like: Rule = (args, site) => (args[1]?.isConstant ? likeConstant : likeColumn)(args, site);

export const PATTERNS: Rules = {
  like,
  ilike: (args, site) =>
    like(
      args.map((arg, index) => (index < 2 ? { ...toLower([arg], site), isConstant: arg.isConstant } : arg)),
      site,
    ),
  "rlike regexp regexp_like": fn("string, string! -> boolean", (text, pattern) =>
    using(text, pattern, (source) => `regexp_matches(${text}, ${source})`),
  ),
  regexp_extract: fn("string, string!, int!? -> string", (text, pattern, group = "1") =>
    using(text, pattern, (source, regex) => `regexp_extract(${text}, ${source}, ${groupOf(group, regex)})`),
  ),
  regexp_extract_all: fn("string, string!, int!? -> string[]", (text, pattern, group = "1") =>
    allMatches(text, pattern, group),
  ),
  regexp_count: fn("string, string! -> int", (text, pattern) => `len(${allMatches(text, pattern, "0")})`),
  regexp_substr: fn("string, string! -> string", (text, pattern) =>
    using(text, pattern, (source) => `nullif(regexp_extract(${text}, ${source}), '')`),
  ),
  regexp_instr: fn("string, string! -> int", (text, pattern) =>
    using(text, pattern, (source, regex) => {
      // Java counts a character beyond U+FFFF as two.
      const before = `regexp_extract(${text}, ${sqlText(`^((?s:.*?))(?:${regex.source})`)}, 1)`;
      const position = String.raw`length(regexp_replace(${before}, '[\x{10000}-\x{10ffff}]', '..', 'g')) + 1`;
      return unlessNull([text], `if(regexp_matches(${text}, ${source}), ${position}, 0)`);
    }),
  ),
  regexp_replace: fn("string, string!, string!, int!? -> string", replaceAll),
  split: fn("string, string!, int!? -> string[]", split),
};
