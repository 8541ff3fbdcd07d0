import { refuse, refuseValue } from "../unsupported.ts";
import {
  escapeCharacter,
  hasAlternatives,
  javaRegex,
  LEADING_LOOK_AHEAD,
  type Regex,
  withoutLookAround,
} from "../values/java-regex.ts";
import { cases, mapList, share, sqlText } from "../values/value.ts";
import { COLUMN_PATTERNS, plainReplacement } from "./column-patterns.ts";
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

const hasAstral = (text: string) => String.raw`regexp_matches(${text}, '[\x{10000}-\x{10ffff}]')`;

/** `rewrite` gives the replacement as SQL. */
const replaceAll = (text: string, pattern: string, rewrite: (regex: Regex) => string) =>
  using(text, pattern, (source, regex) => {
    const replacement = rewrite(regex);
    const isAnchored = /^(\^|\\A)[^|]*$/.test(pattern);
    if (replacement !== "''" && !isAnchored && pattern !== "$") requireProgress(regex, pattern);
    return `regexp_replace(${text}, ${source}, ${replacement}, 'g')`;
  });

function replaceByConstant(text: string, pattern: string, replacement: string, start = "1"): string {
  const rewrite = (regex: Regex) =>
    sqlText(
      replacement.replace(/\\(.?)|\$(\d?)/gs, (piece, escaped?: string, group?: string) => {
        if (escaped) return escaped === "\\" ? "\\\\" : escaped;
        return group && regex.groups <= 9
          ? `\\${groupOf(group, regex)}`
          : refuse(`"${piece}" in the replacement ${replacement}`);
      }),
    );
  if (start === "1") return replaceAll(text, pattern, rewrite);
  if (Number(start) < 1) refuse(`regexp_replace from the position ${start}`);
  const before = `left(${text}, ${start} - 1)`;
  return cases(
    [hasAstral(before), refuseValue("regexp_replace from a position after a character beyond U+FFFF", text)],
    [`length(${text}) < ${start}`, text],
    `${before} || ${share([`substring(${text}, ${start})`], (rest) => replaceAll(rest, pattern, rewrite))}`,
  );
}

const replace: Rule = (args, site) =>
  (args[2]?.isConstant
    ? fn("string, string!, string!, int!? -> string", replaceByConstant)
    : fn("string, string!, string -> string", (text, pattern, by) =>
        replaceAll(text, pattern, () => plainReplacement(by)),
      ))(args, site);

/** A group of the first match. */
function firstMatch(text: string, pattern: string, group: string): string {
  const consuming = withoutLookAround(pattern);
  const index = consuming && Number(group) >= 0 ? String(Number(group) + 1) : group;
  return using(
    text,
    consuming ?? pattern,
    (source, regex) => `regexp_extract(${text}, ${source}, ${groupOf(index, regex)})`,
  );
}

function hasMatch(text: string, pattern: string): string {
  const [, flags = "", sign, ahead, rest] = LEADING_LOOK_AHEAD.exec(pattern) ?? [];
  if (sign && rest !== undefined && !hasAlternatives(rest))
    return `(${sign === "!" ? "NOT " : ""}${hasMatch(text, `${flags}^(?:${ahead})`)} AND ${hasMatch(text, `${flags}^${rest}`)})`;
  return using(text, withoutLookAround(pattern) ?? pattern, (source) => `regexp_matches(${text}, ${source})`);
}

const allMatches = (text: string, pattern: string, group: string) =>
  using(text, pattern, (source, regex) => {
    if (regex.hasAnchor || /\$|\\[zZ]/.test(pattern)) requireProgress(regex, pattern);
    const found = mapList(
      `regexp_extract_all(${text}, ${source}, ${groupOf(group, regex)})`,
      (match) => `coalesce(${match}, '')`,
    );
    // Java finds an empty match between the two halves of such a character.
    const refusal = refuseValue(`the regular expression ${pattern} on text beyond U+FFFF`, text);
    return regex.canMatchNothing ? cases([hasAstral(text), refusal], found) : found;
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
const likeColumn = fn("string, string, string!? -> boolean", (text, pattern, escape = "\\") => {
  if (escape.length !== 1 || /[%_]|[^ -~]/.test(escape)) refuse(`ESCAPE '${escape}'`);
  const mark = escapeCharacter(escape);
  const isSound = `regexp_full_match(${pattern}, '(?:[^${mark}]|${mark}[%_${mark}])*')`;
  const failure = `error(concat('In a LIKE pattern, the escape character must be followed by %, _ or itself: ', ${pattern}))`;
  return cases(
    [`NOT contains(${pattern}, ${sqlText(escape)})`, `${text} LIKE ${pattern}`],
    [`${text} IS NOT NULL AND NOT ${isSound}`, failure],
    `${text} LIKE ${pattern} ESCAPE ${sqlText(escape)}`,
  );
});

const like: Rule = (args, site) => (args[1]?.isConstant ? likeConstant : likeColumn)(args, site);

const orFromColumn =
  (rule: Rule): Rule =>
  (args, site) =>
    ((args[1]?.isConstant ? undefined : COLUMN_PATTERNS.get(site.name)) ?? rule)(args, site);

export const PATTERNS: Rules = {
  like,
  ilike: (args, site) =>
    like(
      args.map((arg, index) => (index < 2 ? { ...toLower([arg], site), isConstant: arg.isConstant } : arg)),
      site,
    ),
  "rlike regexp regexp_like": orFromColumn(fn("string, string! -> boolean", hasMatch)),
  regexp_extract: orFromColumn(
    fn("string, string!, int!? -> string", (text, pattern, group = "1") => firstMatch(text, pattern, group)),
  ),
  regexp_extract_all: orFromColumn(
    fn("string, string!, int!? -> string[]", (text, pattern, group = "1") =>
      allMatches(text, pattern, group),
    ),
  ),
  regexp_count: orFromColumn(
    fn("string, string! -> int", (text, pattern) => `len(${allMatches(text, pattern, "0")})`),
  ),
  regexp_substr: orFromColumn(
    fn("string, string! -> string", (text, pattern) => `nullif(${firstMatch(text, pattern, "0")}, '')`),
  ),
  // Spark ignores the third argument.
  regexp_instr: fn("string, string!, int!? -> int", (text, pattern) =>
    using(text, pattern, (source, regex) => {
      // Java counts a character beyond U+FFFF as two.
      const before = `regexp_extract(${text}, ${sqlText(`^((?s:.*?))(?:${regex.source})`)}, 1)`;
      const position = String.raw`length(regexp_replace(${before}, '[\x{10000}-\x{10ffff}]', '..', 'g')) + 1`;
      return unlessNull([text], `if(regexp_matches(${text}, ${source}), ${position}, 0)`);
    }),
  ),
  regexp_replace: orFromColumn(replace),
  split: orFromColumn(fn("string, string!, int!? -> string[]", split)),
};
