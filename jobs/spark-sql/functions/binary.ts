// Between text and bytes.

import { refuse, refuseValue } from "../unsupported.ts";
import { matches } from "../values/text-to-value.ts";
import { T } from "../values/types.ts";
import { bind, cases, literalOf, mapList, nullOf, share, type Value } from "../values/value.ts";
import { argumentAs, constantOf, fn, type Rule, type Rules, taking } from "./define.ts";

/** Text with one character for each byte: the byte XY becomes the character whose UTF-8 is E4 BX BY. */
const asCharacters = (bytes: string) =>
  String.raw`decode(unhex(regexp_replace(hex(${bytes}), '(.)(.)', 'E4B\1B\2', 'g')))`;
const asBytes = (text: string) => String.raw`unhex(regexp_replace(hex(${text}), 'E4B(.)B(.)', '\1\2', 'g'))`;

const isBinary = ({ type }: Value) => type.kind === "binary";

/** Makes a rule for text count bytes, if its arguments at these positions are all binary. */
export const orBytes =
  (positions: number[], rule: Rule): Rule =>
  (args, site) => {
    if (!args.every((arg, index) => isBinary(arg) || !positions.includes(index))) return rule(args, site);
    const texts = args.map((arg, index) =>
      positions.includes(index) ? { sql: asCharacters(arg.sql), type: T.string } : arg,
    );
    const result = rule(texts, site);
    return result.type.kind === "string" ? { sql: asBytes(result.sql), type: T.binary } : result;
  };

/** Character sets in which a character's code is its bytes: how many hex digits it has, and the highest. */
const FIXED_WIDTH: Record<string, { digits: number; highest: number; isReversed?: boolean; mark?: string }> =
  {
    "US-ASCII": { digits: 2, highest: 0x7f },
    "ISO-8859-1": { digits: 2, highest: 0xff },
    "UTF-16BE": { digits: 4, highest: 0xd7ff },
    "UTF-16LE": { digits: 4, highest: 0xd7ff, isReversed: true },
    "UTF-16": { digits: 4, highest: 0xd7ff, mark: "FEFF" },
  };
const isUtf8 = (charset: string) => /^utf-?8$/i.test(charset);
const layoutOf = (charset: string) =>
  FIXED_WIDTH[charset.toUpperCase()] ?? refuse(`the character set ${charset}`);
const swapped = (hex: string) => String.raw`regexp_replace(${hex}, '(..)(..)', '\2\1', 'g')`;

function encode(text: string, charset: string): string {
  if (isUtf8(charset)) return `encode(${text})`;
  const { digits, highest, isReversed, mark = "" } = layoutOf(charset);
  // Java writes ? for a character that the set lacks.
  const beyond = digits === 2 ? "63" : refuseValue(`encode of this character in ${charset}`, text);
  const code = (c: string) =>
    `printf('%0${digits}X', ${cases([`unicode(${c}) <= ${highest}`, `unicode(${c})`], beyond)})`;
  const hex = `array_to_string(${mapList(`string_split(${text}, '')`, code)}, '')`;
  return `unhex(${cases([`${text} = ''`, "''"], `'${mark}' || ${isReversed ? swapped(hex) : hex}`)})`;
}

function decode(bytes: string, charset: string): string {
  const refusal = refuseValue(`decode of these bytes as ${charset}`, `hex(${bytes})`);
  if (isUtf8(charset))
    return bind(`decode(${bytes}, 'replace')`, (text) =>
      cases([`encode(${text}) <> ${bytes}`, refusal], text),
    );
  const { digits, highest, isReversed, mark } = layoutOf(charset);
  const hex = mark ? `regexp_replace(hex(${bytes}), '^${mark}', '')` : `hex(${bytes})`;
  const character = (unit: string) =>
    bind(`CAST('0x' || ${unit} AS INTEGER)`, (code) =>
      cases(
        [`length(${unit}) = ${digits} AND ${code} <= ${highest}`, `chr(${code})`],
        digits === 2 ? "chr(65533)" : refusal,
      ),
    );
  return `array_to_string(${mapList(`regexp_extract_all(${isReversed ? swapped(hex) : hex}, '.{1,${digits}}')`, character)}, '')`;
}

export const decodeBytes = fn("binary, string! -> string", decode);

function fromBase64(text: string): string {
  const isValid = (bare: string) =>
    matches(bare, "([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}(==)?|[A-Za-z0-9+/]{3}=?)?");
  const padded = (bare: string) => `rpad(${bare}, CAST((length(${bare}) + 3) // 4 * 4 AS INTEGER), '=')`;
  // Spark skips Java's white space, but not after =.
  const blanks = String.raw`[\t-\r\x1c- \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200a}\x{2028}\x{2029}\x{205f}\x{3000}]`;
  return bind(`regexp_replace(${text}, '${blanks}', '', 'g')`, (bare) =>
    cases([`${isValid(bare)} AND NOT regexp_matches(${text}, '=${blanks}')`, `from_base64(${padded(bare)})`]),
  );
}

/** Each gives NULL for malformed text. */
const FORMATS = new Map<string, (text: string) => string>([
  ["hex", (text) => cases([matches(text, "[0-9a-fA-F]*"), `unhex(${text})`])],
  ["base64", fromBase64],
  ["utf-8", (text) => `encode(${text})`],
  ["utf8", (text) => `encode(${text})`],
]);

const toBinary = taking(1, 2, (site, value, named = literalOf("hex", T.string)) => {
  const format = constantOf(named, T.string, site)?.toLowerCase();
  const read = FORMATS.get(format ?? "");
  const mayFail = site.name === "to_binary";
  if (!read)
    return format !== undefined && mayFail ? refuse(`to_binary with the format ${format}`) : nullOf(T.binary);
  const sql = share([argumentAs(value, T.string, site).sql], (text) => {
    const failure = `error(concat('to_binary: this is not ${format}, and try_to_binary would give NULL: ', ${text}))`;
    return mayFail ? cases([`${text} IS NOT NULL`, `coalesce(${read(text)}, ${failure})`]) : read(text);
  });
  return { sql, type: T.binary };
});

export const BINARY: Rules = {
  encode: fn("string, string! -> binary", encode),
  "to_binary try_to_binary": toBinary,
};
