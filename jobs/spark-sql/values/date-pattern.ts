// Java's date patterns, such as yyyy-MM-dd HH:mm:ss, and how Spark formats with them in UTC.

import { refuseValue } from "../unsupported.ts";
import { byLetters, piecesOf, refuseLetters } from "./pattern-pieces.ts";
import { cases, sqlText } from "./value.ts";

const STRFTIME = byLetters({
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
  GGGG: "Anno Domini",
  "X XX XXX XXXX XXXXX ZZZZZ": "Z",
  x: "+00",
  "xx xxxx Z ZZ ZZZ": "+0000",
  "xxx xxxxx": "+00:00",
  "z zz zzz VV": "UTC",
  zzzz: "Coordinated Universal Time",
  "O OOOO ZZZZ": "GMT",
});

/** Numeric fields that strftime lacks. Each is zero-padded to its number of pattern letters. */
const NUMBERS = byLetters<(time: string) => string>({
  "y yyy yyyyy yyyyyy": (time) => `year(${time})`,
  DD: (time) => `dayofyear(${time})`,
  F: (time) => `(day(${time}) - 1) % 7 + 1`,
  "Q QQ q qq": (time) => `quarter(${time})`,
  "k kk": (time) => `(hour(${time}) + 23) % 24 + 1`,
  "K KK": (time) => `hour(${time}) % 12`,
});

function computedField(letters: string, time: string): string | undefined {
  if (/^S{1,9}$/.test(letters)) return `rpad(strftime(${time}, '%f'), ${letters.length}, '0')`;
  if (/^(QQQ|qqq)$/.test(letters)) return `'Q' || quarter(${time})`;
  if (letters === "QQQQ") return `['1st', '2nd', '3rd', '4th'][quarter(${time})] || ' quarter'`;
  const number = NUMBERS.get(letters)?.(time);
  return number && `printf('%0${letters.length}d', ${number})`;
}

/** Beyond the years 1 to 9999, Java writes a sign, which strftime does not. */
function signedYear(letters: string, time: string): string | undefined {
  if (!/^y{1,6}$/.test(letters)) return undefined;
  const [year, width] = [`year(${time})`, letters.length];
  if (width === 2) return `printf('%02d', abs(${year}) % 100)`;
  const sign = cases([`${year} < 0`, "'-'"], [`${year} >= ${10 ** width}`, width < 4 ? "''" : "'+'"], "''");
  return `${sign} || printf('%0${width}d', abs(${year}))`;
}

function written(time: string, pattern: string, special?: typeof signedYear): string {
  const parts: string[] = [];
  let format = "";
  const flush = () => {
    if (format) parts.push(`strftime(${time}, ${sqlText(format)})`);
    format = "";
  };
  for (const piece of piecesOf(pattern)) {
    // A timestamp has every field, so an optional part is always written.
    if ("text" in piece) format += piece.text.replaceAll("%", "%%");
    if (!("letters" in piece)) continue;
    const own = special?.(piece.letters, time);
    const code = own ? undefined : STRFTIME.get(piece.letters);
    format += code ?? "";
    if (code) continue;
    flush();
    parts.push(own ?? computedField(piece.letters, time) ?? refuseLetters(piece.letters, pattern));
  }
  flush();
  return parts.join(" || ") || `left(CAST(${time} AS VARCHAR), 0)`;
}

export function formatTime(time: string, pattern: string): string {
  const isEarly = `${time} < TIMESTAMP '0001-01-01'`;
  const hasEra = piecesOf(pattern).some((piece) => "letters" in piece && piece.letters.startsWith("G"));
  return cases(
    ...(hasEra ? [[isEarly, refuseValue("the era of a year before 1", time)] as const] : []),
    [`${isEarly} OR ${time} >= TIMESTAMP '10000-01-01'`, written(time, pattern, signedYear)],
    written(time, pattern),
  );
}
