// Java's date patterns, such as yyyy-MM-dd HH:mm:ss, as Spark formats and parses with them in UTC.

import { refuse, refuseValue } from "../unsupported.ts";
import { escapeCharacter } from "./java-regex.ts";
import { offsetSeconds, withGroups } from "./text-to-value.ts";
import { cases, sqlText } from "./value.ts";

type Piece = { letters: string } | { text: string };

function piecesOf(pattern: string): Piece[] {
  return (pattern.match(/([a-zA-Z])\1*|'(?:[^']|'')*'|./gsu) ?? []).map((piece) => {
    if (/^[a-zA-Z'[\]{}#]$|^[a-zA-Z]/.test(piece)) return { letters: piece };
    return { text: piece === "''" ? "'" : piece.replace(/^'|'$/g, "").replaceAll("''", "'") };
  });
}

const unknown = (letters: string, pattern: string) => refuse(`"${letters}" in the date pattern ${pattern}`);

const spread = <V>(table: Record<string, V>) =>
  new Map(
    Object.entries(table).flatMap(([keys, value]) => keys.split(" ").map((key) => [key, value] as const)),
  );

const STRFTIME = spread({
  yyyy: "%Y",
  yy: "%y",
  "M L": "%-m",
  "MM LL": "%m",
  "MMM LLL": "%b",
  "MMMM LLLL": "%B",
  d: "%-d",
  dd: "%d",
  D: "%-j",
  DDD: "%j",
  "E EE EEE": "%a",
  EEEE: "%A",
  H: "%-H",
  HH: "%H",
  h: "%-I",
  hh: "%I",
  m: "%-M",
  mm: "%M",
  s: "%-S",
  ss: "%S",
  SSS: "%g",
  SSSSSS: "%f",
  a: "%p",
  "G GG GGG": "AD",
  "X XX XXX XXXX XXXXX ZZZZZ": "Z",
  x: "+00",
  "xx xxxx Z ZZ ZZZ": "+0000",
  "xxx xxxxx": "+00:00",
  "z zz zzz VV": "UTC",
});

/** Numeric fields that strftime lacks. Each is zero-padded to its number of pattern letters. */
const NUMBERS = spread<(time: string) => string>({
  "y yyy": (time) => `year(${time})`,
  DD: (time) => `dayofyear(${time})`,
  "Q QQ q qq": (time) => `quarter(${time})`,
  "k kk": (time) => `(hour(${time}) + 23) % 24 + 1`,
  "K KK": (time) => `hour(${time}) % 12`,
});

function computedField(letters: string, time: string): string | undefined {
  if (/^S{1,9}$/.test(letters)) return `rpad(strftime(${time}, '%f'), ${letters.length}, '0')`;
  if (/^(QQQ|qqq)$/.test(letters)) return `'Q' || quarter(${time})`;
  const number = NUMBERS.get(letters)?.(time);
  return number && `printf('%0${letters.length}d', ${number})`;
}

export function formatTime(time: string, pattern: string): string {
  const parts: string[] = [];
  let format = "";
  const flush = () => {
    if (format) parts.push(`strftime(${time}, ${sqlText(format)})`);
    format = "";
  };
  for (const piece of piecesOf(pattern)) {
    const code = "text" in piece ? piece.text.replaceAll("%", "%%") : STRFTIME.get(piece.letters);
    format += code ?? "";
    if (code !== undefined || "text" in piece) continue;
    flush();
    parts.push(computedField(piece.letters, time) ?? unknown(piece.letters, pattern));
  }
  flush();
  const isOutside = `${time} < TIMESTAMP '0001-01-01' OR ${time} >= TIMESTAMP '10000-01-01'`;
  return cases(
    [isOutside, refuseValue("formatting a year outside 1 to 9999", time)],
    parts.join(" || ") || unknown("", pattern),
  );
}

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const SHORT_MONTHS = MONTHS.map((month) => month.slice(0, 3));
const ANY_MONTH = [...MONTHS, ...SHORT_MONTHS].join("|");

/** For each field: its name, the text that Spark accepts, and, if it is no number, what Spark 2 accepted. */
const PARSED = spread<[name: string, exact: string, loose?: string]>({
  yyyy: ["year", String.raw`\d{4}`],
  yy: ["yy", String.raw`\d\d`],
  M: ["month", String.raw`\d\d?`],
  MM: ["month", String.raw`\d\d`],
  MMM: ["name", SHORT_MONTHS.join("|"), ANY_MONTH],
  MMMM: ["name", MONTHS.join("|"), ANY_MONTH],
  d: ["day", String.raw`\d\d?`],
  dd: ["day", String.raw`\d\d`],
  H: ["hour", String.raw`\d\d?`],
  HH: ["hour", String.raw`\d\d`],
  h: ["clock", String.raw`\d\d?`],
  hh: ["clock", String.raw`\d\d`],
  m: ["minute", String.raw`\d\d?`],
  mm: ["minute", String.raw`\d\d`],
  s: ["second", String.raw`\d\d?`],
  ss: ["second", String.raw`\d\d`],
  a: ["half", "am|pm", "am|pm"],
  XXX: ["zone", String.raw`Z|[+-]\d\d:\d\d`, String.raw`Z|[+-]\d\d:\d\d`],
  X: ["zone", String.raw`Z|[+-]\d\d(?:\d\d)?`, String.raw`Z|[+-]\d\d(?:\d\d)?`],
  XX: ["zone", String.raw`Z|[+-]\d{4}`, String.raw`Z|[+-]\d{4}`],
  Z: ["zone", String.raw`[+-]\d{4}`, String.raw`[+-]\d{4}`],
  ...Object.fromEntries(
    [1, 2, 3, 4, 5, 6, 7, 8, 9].map((count) => ["S".repeat(count), ["fraction", `\\d{1,${count}}`]]),
  ),
});

function instantOf(names: string[]): string {
  const has = (name: string) => names.includes(name);
  const number = (name: string, missing: string) => (has(name) ? `TRY_CAST(p$.${name} AS INTEGER)` : missing);
  const year = has("yy") ? `2000 + ${number("yy", "")}` : number("year", "1970");
  const month = has("name")
    ? `list_position(['${SHORT_MONTHS.join("', '")}'], lower(p$.name[:3]))`
    : number("month", "1");
  const clock = `if(${number("clock", "")} BETWEEN 1 AND 12, ${number("clock", "")} % 12, NULL)`;
  const hour = has("clock")
    ? `(${clock}${has("half") ? " + if(lower(p$.half) = 'pm', 12, 0)" : ""})`
    : number("hour", "0");
  const [minute, second] = [number("minute", "0"), number("second", "0")];
  const seconds = `${hour} * 3600 + ${minute} * 60 + ${second}${has("zone") ? ` - ${offsetSeconds("upper(p$.zone)")}` : ""}`;
  const micros = `(${seconds}) * 1000000::BIGINT${has("fraction") ? " + TRY_CAST(rpad(p$.fraction, 6, '0') AS INTEGER)" : ""}`;
  const date = `TRY(CAST(make_date(${year}, ${month}, ${number("day", "1")}) AS TIMESTAMP))`;
  return cases([
    `${hour} < 24 AND ${minute} < 60 AND ${second} < 60`,
    `${date} + to_microseconds(${micros})`,
  ]);
}

/** NULL for text that does not match. Like Spark 3, fails on text that only Spark 2 would have parsed. */
export function parseTime(text: string, pattern: string): string {
  const pieces = piecesOf(pattern);
  const fieldAt = (index: number) => {
    const piece = pieces[index];
    return piece && "letters" in piece
      ? (PARSED.get(piece.letters) ?? unknown(piece.letters, pattern))
      : undefined;
  };
  const names: string[] = [];
  let [exact, loose] = ["", ""];
  pieces.forEach((piece, index) => {
    const [name = "", exactText, looseText] = fieldAt(index) ?? [];
    const literal = "text" in piece ? [...piece.text].map(escapeCharacter).join("") : undefined;
    const next = fieldAt(index + 1);
    const abuts = !looseText && next && !next[2];
    if ("letters" in piece && (names.includes(name) || (abuts && /[?,]/.test(exactText ?? ""))))
      unknown(piece.letters, pattern);
    if (name) names.push(name);
    exact += literal ?? `(?:${exactText})`;
    loose += literal ?? `[ \\t]*(${looseText ?? (abuts ? exactText : "\\d+")})`;
  });
  const isClash = [
    ["year", "yy"],
    ["month", "name"],
    ["hour", "clock"],
  ].some((pair) => pair.every((name) => names.includes(name)));
  if (names.length === 0 || isClash || (names.includes("half") && !names.includes("clock")))
    unknown(pattern, pattern);
  const instant = withGroups(text, `(?i)${loose}.*`, names, instantOf(names));
  const refusal = refuseValue(
    `text that fits the date pattern ${pattern} only loosely, which Spark 3 rejects too`,
    text,
  );
  return cases(
    [`regexp_full_match(${text}, '(?i)${exact}')`, instant],
    [String.raw`${instant} IS NOT NULL OR regexp_matches(${text}, '^[ \t]+\d')`, refusal],
  );
}
