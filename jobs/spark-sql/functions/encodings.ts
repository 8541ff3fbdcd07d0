import { refuse, refuseValue } from "../unsupported.ts";
import { wrapAround } from "../values/cast.ts";
import { type Algorithm, crc32, hashOf, inTurn, MURMUR3, XXHASH64 } from "../values/hashing.ts";
import { matches } from "../values/text-to-value.ts";
import { type SparkType, T } from "../values/types.ts";
import { cases, mapList, share } from "../values/value.ts";
import { fn, refuseArguments, type Rules, taking } from "./define.ts";

const hexOfNumber = fn("bigint -> string", (n) => `hex(${n})`);
const hexOfBytes = fn("binary -> string", (bytes) => `hex(${bytes})`);

const DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
const MOST_UNSIGNED = 2n ** 64n - 1n;

/** The digits that a text starts with, as an unsigned 64-bit number that stops at its highest value. */
function leadingNumber(text: string, base: number): string {
  const own = DIGITS.slice(0, base);
  const digits = `'0' || upper(regexp_extract(${text}, '^ *-?([${own}${own.toLowerCase()}]*)', 1))`;
  const prefix = { 2: "0b", 10: "", 16: "0x" }[base];
  if (prefix !== undefined)
    return `CAST(coalesce(TRY_CAST('${prefix}' || ${digits} AS UBIGINT), ${MOST_UNSIGNED}) AS HUGEINT)`;
  const values = mapList(
    `string_split(${digits}, '')`,
    (digit) => `CAST(strpos('${own}', ${digit}) - 1 AS HUGEINT)`,
  );
  return `list_reduce(${values}, lambda sum$, digit$: least(sum$ * ${base} + digit$, ${MOST_UNSIGNED}))`;
}

/** Spark's `conv`. The result is unsigned, unless its base is given as negative. */
function convert(text: string, fromText: string, toText: string): string {
  const [from, to, isSigned] = [Number(fromText), Math.abs(Number(toText)), Number(toText) < 0];
  if ([from, to].some((base) => base < 2 || base > 36)) return "NULL";
  const hasMinus = `starts_with(ltrim(${text}, ' '), '-')`;
  // DuckDB writes only what fits a BIGINT, so the last digit is written by itself.
  const written = (size: string) =>
    share(
      [size],
      (n) =>
        `ltrim(to_base(CAST(${n} // ${to} AS BIGINT), ${to}), '0') || to_base(CAST(${n} % ${to} AS BIGINT), ${to})`,
    );
  const result = share([leadingNumber(text, from)], (n) => {
    const [isHigh, negated] = [`${n} > ${MOST_UNSIGNED / 2n}`, `((- ${n}) & ${MOST_UNSIGNED})`];
    return isSigned
      ? `if(${hasMinus} OR ${isHigh}, '-', '') || ${written(cases([isHigh, negated], n))}`
      : written(cases([`NOT ${hasMinus}`, n], [isHigh, `${MOST_UNSIGNED}`], negated));
  });
  return cases([`trim(${text}, ' ') <> ''`, result]);
}

/** Java's MIME decoder skips what is not of the alphabet, such as line breaks, and needs no padding. */
const fromBase64 = (text: string) =>
  share([`regexp_replace(${text}, '[^A-Za-z0-9+/=]+', '', 'g')`], (clean) => {
    const isWhole = matches(clean, "([^=]{4})*([^=]{2}(==)?|[^=]{3}=?)?");
    const padded = `${clean} || repeat('=', (- length(${clean})) & 3)`;
    return cases(
      [`NOT ${isWhole}`, refuseValue("unbase64 of malformed text", text)],
      `from_base64(${padded})`,
    );
  });

const hashing = (algorithm: Algorithm, type: SparkType) =>
  taking(1, Infinity, (site, ...values) => {
    const unsigned = hashOf(algorithm, values, () => refuseArguments(values, site));
    return { sql: wrapAround(unsigned, type), type };
  });

export const ENCODINGS: Rules = {
  hash: hashing(MURMUR3, T.int),
  xxhash64: hashing(XXHASH64, T.bigint),
  crc32: fn("binary -> bigint", crc32),
  md5: fn("binary -> string", (bytes) => `md5(${bytes})`),
  "sha sha1": fn("binary -> string", (bytes) => `sha1(${bytes})`),
  sha2: fn("binary, int! -> string", (bytes, bits) => {
    if (["224", "384", "512"].includes(bits)) refuse(`sha2 of ${bits} bits`, "Use 256 bits");
    return bits === "256" || bits === "0" ? `sha256(${bytes})` : "NULL";
  }),
  hex: (args, site) =>
    (args[0]?.type === T.string || args[0]?.type === T.binary ? hexOfBytes : hexOfNumber)(args, site),
  unhex: fn("string -> binary", (text) => cases([matches(text, "[0-9a-fA-F]*"), `unhex(${text})`])),
  // Spark breaks the lines at 76 characters, as MIME does.
  base64: fn(
    "binary -> string",
    (bytes) => `rtrim(regexp_replace(base64(${bytes}), '(.{76})', '\\1\r\n', 'g'), '\r\n')`,
  ),
  unbase64: fn("string -> binary", fromBase64),
  url_encode: fn(
    "string -> string",
    (text) => `replace(replace(replace(url_encode(${text}), '%20', '+'), '~', '%7E'), '%2A', '*')`,
  ),
  url_decode: fn("string -> string", (given) =>
    // TRY takes only a plain name, not a subquery or a refusal.
    inTurn(given, (text) => {
      const refusal = refuseValue("url_decode of a stray % or of bytes that are not UTF-8", text);
      const decoded = `coalesce(TRY(url_decode(replace(${text}, '+', ' '))), ${refusal})`;
      return cases([matches(text, "([^%]|%[0-9a-fA-F]{2})*"), decoded], [`${text} IS NOT NULL`, refusal]);
    }),
  ),
  conv: fn("string, int!, int! -> string", convert),
};
