import { refuse, refuseValue } from "../unsupported.ts";
import { wrapAround } from "../values/cast.ts";
import { type Algorithm, crc32, hashOf, MURMUR3, XXHASH64 } from "../values/hashing.ts";
import { matches } from "../values/text-to-value.ts";
import { type SparkType, T } from "../values/types.ts";
import { cases } from "../values/value.ts";
import { fn, refuseArguments, type Rules, taking } from "./define.ts";

const hexOfNumber = fn("bigint -> string", (n) => `hex(${n})`);
const hexOfBytes = fn("binary -> string", (bytes) => `hex(${bytes})`);

const inUtf8 = (charset: string, sql: string) =>
  /^utf-?8$/i.test(charset) ? sql : refuse(`the character set ${charset}`);

export const decodeBytes = fn("binary, string! -> string", (bytes, charset) =>
  inUtf8(charset, `decode(${bytes})`),
);

/** Spark's `conv`. The input is an unsigned 64-bit number, and saturates on overflow. */
function convert(text: string, from: string, to: string): string {
  if (![from, to].every((base) => ["2", "10", "16"].includes(base)))
    refuse(`conv from base ${from} to base ${to}`);
  const prefix = { 2: "0b", 10: "", 16: "0x" }[from] ?? "";
  const number = `coalesce(TRY_CAST('${prefix}' || ${text} AS UBIGINT), ${2n ** 64n - 1n})`;
  const isPlain = matches(text, `[${{ 2: "01", 10: "0-9", 16: "0-9a-fA-F" }[from]}]+`);
  const written = to === "10" ? `CAST(${number} AS VARCHAR)` : `${to === "2" ? "bin" : "hex"}(${number})`;
  return cases([isPlain, written], [`${text} <> ''`, refuseValue("conv of anything but plain digits", text)]);
}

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
  sha2: fn("binary, int! -> string", (bytes, bits) =>
    bits === "256" || bits === "0" ? `sha256(${bytes})` : refuse(`sha2 of ${bits} bits`),
  ),
  hex: (args, site) =>
    (args[0]?.type === T.string || args[0]?.type === T.binary ? hexOfBytes : hexOfNumber)(args, site),
  unhex: fn("string -> binary", (text) => cases([matches(text, "[0-9a-fA-F]*"), `unhex(${text})`])),
  // Spark breaks the lines at 76 characters, as MIME does.
  base64: fn(
    "binary -> string",
    (bytes) => `rtrim(regexp_replace(base64(${bytes}), '(.{76})', '\\1\r\n', 'g'), '\r\n')`,
  ),
  unbase64: fn("string -> binary", (text) => {
    const isClean = matches(text, "([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?");
    return cases([`NOT ${isClean}`, refuseValue("unbase64 of malformed text", text)], `from_base64(${text})`);
  }),
  encode: fn("string, string! -> binary", (text, charset) => inUtf8(charset, `encode(${text})`)),
  url_encode: fn(
    "string -> string",
    (text) => `replace(replace(replace(url_encode(${text}), '%20', '+'), '~', '%7E'), '%2A', '*')`,
  ),
  url_decode: fn("string -> string", (text) =>
    cases(
      [`NOT ${matches(text, "([^%]|%[0-9a-fA-F]{2})*")}`, refuseValue("url_decode of a stray %", text)],
      `url_decode(replace(${text}, '+', ' '))`,
    ),
  ),
  conv: fn("string, int!, int! -> string", convert),
};
