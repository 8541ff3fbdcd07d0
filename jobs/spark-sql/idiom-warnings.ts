// Spark habits that DuckDB accepts without complaint, but with another meaning.
import { codeTokens, endOf, nesting } from "../sql/tokens.ts";

interface CallText {
  name: string;
  args: string[];
  /** The 2 of `f(x)[2]`, or else NaN. */
  index: number;
}

const SPLIT = /^(split|string_split|str_split)$/;
const isText = (arg = "") => /^'.*'$/s.test(arg);
const hasJavaPattern = (arg = "") => isText(arg) && !arg.includes("%") && /yy|MM|dd|HH/.test(arg);

/** Each gives a warning for a call that it knows, or nothing. */
const IDIOMS: ((call: CallText) => string | false)[] = [
  ({ name, args: [, separator = ""] }) =>
    SPLIT.test(name) &&
    isText(separator) &&
    /\\.|\[.+\]|[^'][*+?]/.test(separator) &&
    `${name}(…, ${separator}) takes its separator as plain text in DuckDB; for a regular expression use string_split_regex`,
  ({ name, index }) =>
    SPLIT.test(name) && index === 0 && `${name}(…)[0] is always NULL in DuckDB, whose lists count from 1`,
  ({ name, args: [, separator = ""], index }) =>
    name === "split" &&
    index > 0 &&
    `split(…, ${separator})[n] counts from 1 in DuckDB and from 0 in Spark; if DuckDB's way is meant, write split_part`,
  ({ name, args }) =>
    name === "regexp_replace" &&
    args.length === 3 &&
    !args[1]?.startsWith("'^") &&
    "regexp_replace replaces only the first match in DuckDB; add 'g' to replace all, or '' to keep it so",
  ({ name, args: [, , replacement = ""] }) =>
    name === "regexp_replace" &&
    /\$\d/.test(replacement) &&
    String.raw`regexp_replace names a group \1 in DuckDB, not $1`,
  ({ name, args: [, pattern = "", group] }) =>
    /^regexp_extract(_all)?$/.test(name) &&
    !group &&
    /(?<!\\)\((?!\?)/.test(pattern) &&
    `${name} gives the whole match in DuckDB and the first group in Spark; add the group's number`,
  ({ name, args: [, pattern = ""] }) =>
    /regex/.test(name) &&
    /(?<!\\)\\\\[dswDSW.|]/.test(pattern) &&
    `${pattern} has a doubled backslash, which DuckDB's strings keep; write it once`,
  ({ name, args: [, start] }) =>
    /^substr(ing)?$/.test(name) &&
    start === "0" &&
    `${name}(…, 0, n) gives one character less in DuckDB than in Spark; start at 1`,
  ({ name }) =>
    name === "dayofweek" &&
    "dayofweek counts Sunday as 0 in DuckDB and as 1 in Spark; isodow leaves no doubt",
  ({ name }) =>
    name === "weekday" &&
    "weekday counts from Sunday in DuckDB and from Monday in Spark; isodow leaves no doubt",
  ({ name, args }) =>
    name === "log" &&
    args.length === 1 &&
    "log(x) is to base 10 in DuckDB and to base e in Spark; write log10 or ln",
  ({ name, args }) =>
    /^[lr]?trim$/.test(name) &&
    args.length === 2 &&
    isText(args[0]) &&
    !isText(args[1]) &&
    `${name} takes the text first in DuckDB, and the characters to remove second`,
  ({ name, args }) =>
    /^(try_)?str[fp]time$/.test(name) &&
    args.some(hasJavaPattern) &&
    `${name} takes a pattern such as '%Y-%m-%d', not Java's 'yyyy-MM-dd'`,
];

function callsIn(sql: string): CallText[] {
  const calls: CallText[] = [];
  const open: { name: string; args: string[]; start: number }[] = [];
  codeTokens(sql, "duckdb").forEach((token, at, tokens) => {
    const [inner, end] = [open.at(-1), endOf(token)];
    const name = (token.key === "(" && tokens[at - 1]?.parts.at(-1)) || "";
    if (nesting(token) > 0) open.push({ name: name.toLowerCase(), args: [], start: end });
    if (!inner || (token.key !== "," && nesting(token) >= 0)) return;
    inner.args.push(sql.slice(inner.start, token.start).trim());
    inner.start = end;
    if (token.key === ",") return;
    open.pop();
    const [bracket, index, closing] = tokens.slice(at + 1, at + 4);
    calls.push({
      ...inner,
      index: bracket?.key === "[" && closing?.key === "]" ? Number(index?.source) : NaN,
    });
  });
  return calls;
}

/** Warnings for a template in DuckDB's dialect that looks as if it was written with Spark in mind. */
export function sparkIdiomWarnings(duckdbSql: string): string[] {
  const warnings = callsIn(duckdbSql).flatMap((call) => IDIOMS.flatMap((idiom) => idiom(call) || []));
  return [...new Set(warnings)].map(
    (warning) => `${warning}. If this is Spark SQL, set options.dialect = "spark".`,
  );
}
