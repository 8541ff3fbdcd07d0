import { refuseValue } from "../unsupported.ts";
import { T } from "../values/types.ts";
import { cases, literalOf, mapList } from "../values/value.ts";
import { orBytes } from "./binary.ts";
import { argumentAs, fn, type Rule, type Rules, taking, unlessNull } from "./define.ts";
import { joinTexts } from "./joining.ts";

/** Spark's `substring`: 1-based, 0 means 1, and a negative start counts from the end, even past the start. */
function substring(text: string, start: string, length = "2147483647"): string {
  if (/^\d+$/.test(start) && /^\d+$/.test(length))
    return `substring(${text}, ${Math.max(Number(start), 1)}, ${length})`;
  const fromEnd = `length(${text}) + ${start}`;
  const offset = cases([`${start} > 0`, `${start}::BIGINT - 1`], [`${start} < 0`, fromEnd], "0");
  const taken = `greatest(${length} + least(${offset}, 0), 0)`;
  return unlessNull([start, length], `substring(${text}, greatest(${offset}, 0) + 1, ${taken})`);
}

// Letters whose case Java maps to several characters, by context, or not at all. DuckDB maps one to one.
const UPPER_EXCEPTIONS = String.raw`[ŉǰΐΰևẖ-ẚὐ-ὖᾀ-ῼﬀ-ﬗ\x{2C5F}\x{A7C0}-\x{A7DC}\x{10570}-\x{105BC}]`;
const LOWER_EXCEPTIONS = String.raw`[Σ\x{2C2F}\x{A7C0}-\x{A7DC}\x{10570}-\x{105BC}]`;

const changeCase = (name: string, exceptions: string, from: string, to: string) => (text: string) =>
  cases(
    [`strlen(${text}) = length(${text})`, `${name}(${text})`],
    [
      `regexp_matches(${text}, '${exceptions}')`,
      refuseValue(`${name} of a letter with special case rules`, text),
    ],
    `${name}(replace(${text}, '${from}', '${to}'))`,
  );
const upper = changeCase("upper", UPPER_EXCEPTIONS, "ß", "SS");
const lower = changeCase("lower", LOWER_EXCEPTIONS, "İ", "i\u0307");

export const toLower = fn("string -> string", lower);

function initcap(text: string): string {
  const titled = (word: string) => `if(${word}[1] = 'ß', 'ß', upper(${word}[1])) || ${word}[2:]`;
  const words = `array_to_string(${mapList(`string_split(${lower(text)}, ' ')`, titled)}, ' ')`;
  const hasTitleCase = `regexp_matches(${text}, '[Ǆ-ǌǱ-ǳა-ჿᲐ-Ჿⱟ\\x{10400}-\\x{1E943}]')`;
  return cases([hasTitleCase, refuseValue("initcap of a letter with a title case", text)], words);
}

/** With two arguments, the characters to trim come first. With one, only the space is trimmed. */
const trim = (name: string) =>
  fn(
    "string, string? -> string",
    (first, second?: string) => `${name}(${second ?? first}, ${second ? first : "' '"})`,
  );

const pad = (name: string) =>
  fn("string, int, string? -> string", (text, length, filler = "' '") =>
    unlessNull(
      [text, length, filler],
      cases(
        [`${filler} = '' OR ${length} <= 0`, `left(${text}, greatest(${length}, 0))`],
        `${name}(${text}, ${length}, ${filler})`,
      ),
    ),
  );

function locate(needle: string, text: string, start = "1"): string {
  const found = `instr(substring(${text}, greatest(${start}, 1)), ${needle})`;
  const fromStart = `${found} + ${start} - 1`;
  const position = cases([`${start} < 1`, "0"], [`${needle} = ''`, "1"], [`${found} = 0`, "0"], fromStart);
  return cases([`${start} IS NULL`, "0"], unlessNull([needle, text], position));
}

function substringIndex(text: string, delimiter: string, count: string): string {
  const parts = `string_split(${text}, ${delimiter})`;
  const kept = cases(
    [`${count} > 0`, `${parts}[:${count}]`],
    `${parts}[greatest(len(${parts}) + ${count}, 0) + 1:]`,
  );
  const overlapped = `${delimiter}[:cut$] || ${delimiter}`;
  const cuts = `list_filter(range(1, length(${delimiter})), lambda cut$: contains(${text}, ${overlapped}) AND starts_with(${overlapped}, ${delimiter}))`;
  const overlaps = `length(${delimiter}) > 1 AND len(${cuts}) > 0`;
  return unlessNull(
    [text, delimiter, count],
    cases(
      [`${delimiter} = '' OR ${count} = 0`, "''"],
      [overlaps, refuseValue("substring_index where delimiters overlap", text)],
      joinTexts(kept, delimiter),
    ),
  );
}

/** Bytes are padded with zeros unless a filler is given. */
const padding =
  (name: string): Rule =>
  (args, site) => {
    const needsZeros = args.length === 2 && args[0]?.type.kind === "binary";
    return orBytes([0, 2], pad(name))(needsZeros ? [...args, literalOf("\\x00", T.binary)] : args, site);
  };

const byteCount =
  (factor: number): Rule =>
  (args, site) =>
    args[0]?.type.kind === "binary"
      ? fn("binary -> int", (bytes) => `${factor} * octet_length(${bytes})`)(args, site)
      : fn("string -> int", (text) => `${factor} * strlen(${text})`)(args, site);

export const STRINGS: Rules = {
  "upper ucase": fn("string -> string", upper),
  "lower lcase": toLower,
  initcap: fn("string -> string", initcap),
  "length len char_length character_length": orBytes(
    [0],
    fn("string -> int", (text) => `length(${text})`),
  ),
  octet_length: byteCount(1),
  bit_length: byteCount(8),
  "substring substr": orBytes([0], fn("string, int, int? -> string", substring)),
  left: orBytes(
    [0],
    fn("string, int -> string", (text, length) => substring(text, "1", length)),
  ),
  right: fn("string, int -> string", (text, length) => `right(${text}, if(${length} < 0, 0, ${length}))`),
  overlay: orBytes(
    [0, 1],
    fn("string, string, int, int? -> string", (text, insert, start, length = "-1") => {
      const rest = `(${start} + if(${length} < 0, length(${insert}), ${length}))`;
      return `${substring(text, "1", `(${start} - 1)`)} || ${insert} || ${substring(text, rest)}`;
    }),
  ),
  trim: trim("trim"),
  ltrim: trim("ltrim"),
  rtrim: trim("rtrim"),
  btrim: fn("string, string? -> string", (text, characters = "' '") => `trim(${text}, ${characters})`),
  lpad: padding("lpad"),
  rpad: padding("rpad"),
  repeat: fn("string, int -> string", (text, count) => `repeat(${text}, ${count})`),
  space: fn("int -> string", (count) => `repeat(' ', ${count})`),
  replace: fn(
    "string, string, string? -> string",
    (text, from, to = "''") => `replace(${text}, ${from}, ${to})`,
  ),
  translate: fn("string, string, string -> string", (text, from, to) => `translate(${text}, ${from}, ${to})`),
  instr: fn("string, string -> int", (text, needle) => `instr(${text}, ${needle})`),
  "locate position": fn("string, string, int? -> int", locate),
  contains: orBytes(
    [0, 1],
    fn("string, string -> boolean", (text, part) => `contains(${text}, ${part})`),
  ),
  startswith: orBytes(
    [0, 1],
    fn("string, string -> boolean", (text, part) => `starts_with(${text}, ${part})`),
  ),
  endswith: orBytes(
    [0, 1],
    fn("string, string -> boolean", (text, part) => `ends_with(${text}, ${part})`),
  ),
  substring_index: fn("string, string, int -> string", substringIndex),
  split_part: fn("string, string, int -> string", (text, delimiter, part) => {
    const parts = cases([`${delimiter} = ''`, `[${text}]`], `string_split(${text}, ${delimiter})`);
    const found = cases(
      [`${part} = 0`, "error('split_part counts from 1, not 0')"],
      `coalesce(${parts}[${part}], '')`,
    );
    return unlessNull([text, delimiter, part], found);
  }),
  find_in_set: fn("string, string -> int", (item, list) =>
    unlessNull([item, list], `coalesce(list_position(string_split(${list}, ','), ${item}), 0)`),
  ),
  elt: taking(2, Infinity, (site, index, ...texts) => {
    const type = texts.every((text) => text.type.kind === "binary") ? T.binary : T.string;
    const branches = texts.map((text, at) => `WHEN ${at + 1} THEN ${argumentAs(text, type, site).sql}`);
    return { sql: `(CASE ${argumentAs(index, T.int, site).sql} ${branches.join(" ")} END)`, type };
  }),
  ascii: fn("string -> int", (text) => cases([`${text} = ''`, "0"], `unicode(${text})`)),
  "chr char": fn("bigint -> string", (code) =>
    cases([`${code} < 0`, "''"], `chr(CAST(${code} & 255 AS INTEGER))`),
  ),
};
