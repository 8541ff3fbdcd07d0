// Spark's hash functions in DuckDB SQL. DuckDB fails on overflow, so words of 32 bits are held in UBIGINT and
// words of 64 bits in UHUGEINT, and each product is cut back to size.

import { digitsOf } from "./decimal-arithmetic.ts";
import { duckdbName, innerTypes } from "./types.ts";
import { fieldAt } from "./value-to-text.ts";
import { cases, mapList, share, type Value } from "./value.ts";

/** A function from a word to a word. It may repeat its argument only if `inTurn` applies it. */
type Step = (word: string) => string;

/** Applies steps one after another. Each gets the result so far under a short name. */
export const inTurn = (first: string, ...steps: Step[]) =>
  `${steps.reduce((list, step) => mapList(list, step), `[${first}]`)}[1]`;

/** Folds the words `item(0)` to `item(count - 1)` into `start`. */
const fold = (start: string, count: string, item: Step, mix: (sum: string, word: string) => string) =>
  `list_reduce(${mapList(`range(${count})`, item)}, lambda sum$, word$: ${mix("sum$", "word$")}, ${start})`;

function arithmetic(bits: number, type: string) {
  const constant = (number: bigint) => `'${BigInt.asUintN(bits, number)}'::${type}`;
  const cut = (sql: string) => `((${sql}) & ${constant(-1n)})`;
  return {
    constant,
    cut,
    word: (sql: string) => `CAST(${sql} AS ${type})`,
    times: (word: string, factor: bigint) => cut(`${word} * ${constant(factor)}`),
    /** Writes the word twice, side by side, and takes the rotated word from the middle. */
    rotate: (word: string, by: number) =>
      cut(`(${word} * '${2n ** BigInt(bits) + 1n}'::${type}) >> ${bits - by}::${type}`),
    spread: (word: string, by: number) => `xor(${word}, ${word} >> ${by}::${type})`,
  };
}

const UNSIGNED = { 1: "UTINYINT", 4: "UINTEGER", 8: "UBIGINT" };

/** The unsigned little-endian number in `size` bytes of a BLOB, from an offset. */
function numberAt(bytes: string, offset: string, size: keyof typeof UNSIGNED): string {
  const slice = `${bytes}[${offset} + 1:${offset} + ${size}]`;
  const bigEndian = `CAST(CAST(CAST(${slice} AS BIT) AS ${UNSIGNED[size]}) AS UBIGINT)`;
  const moved = (number: string) =>
    Array.from({ length: size }, (_, at) => `(((${number} >> ${8 * at}) & 255) << ${8 * (size - 1 - at)})`);
  return size === 1 ? bigEndian : inTurn(bigEndian, (number) => `(${moved(number).join(" | ")})`);
}

/** How an algorithm hashes Spark's three kinds of input. Numbers come as UBIGINT. All may be repeated. */
export interface Algorithm extends Record<"int" | "long" | "bytes", (input: string, seed: string) => string> {
  seed: string;
}

const [C1, C2, C3, F1, F2] = [0xcc9e2d51n, 0x1b873593n, 0xe6546b64n, 0x85ebca6bn, 0xc2b2ae35n];

export const MURMUR3: Algorithm = (() => {
  const { constant, cut, times, rotate, spread } = arithmetic(32, "UBIGINT");
  const mix = (sum: string, word: string) =>
    cut(`${rotate(`xor(${sum}, ${times(rotate(times(word, C1), 15), C2)})`, 13)} * 5 + ${constant(C3)}`);
  const finish = (sum: string, size: string) =>
    inTurn(
      `xor(${sum}, CAST(${size} AS UBIGINT))`,
      (word) => times(spread(word, 16), F1),
      (word) => times(spread(word, 13), F2),
      (word) => spread(word, 16),
    );
  return {
    seed: constant(42n),
    int: (int, seed) => finish(mix(seed, int), "4"),
    long: (long, seed) => finish(mix(mix(seed, cut(long)), `(${long} >> 32)`), "8"),
    bytes(bytes, seed) {
      const size = `octet_length(${bytes})`;
      // Unlike the published algorithm, Spark takes each byte after the last whole word as a signed word.
      const signed = (byte: string) => cut(`xor(${byte}, 128) + ${constant(-128n)}`);
      const item = (at: string) =>
        cases(
          [`${at} < ${size} // 4`, numberAt(bytes, `4 * ${at}`, 4)],
          signed(numberAt(bytes, `${at} + ${size} // 4 * 3`, 1)),
        );
      return finish(fold(seed, `${size} // 4 + ${size} % 4`, item, mix), size);
    },
  };
})();

/** Murmur3 of the eight bytes of a number, the highest first, worked out here rather than in SQL. */
export function murmurOfLong(long: bigint, seed: bigint): bigint {
  const cut = (word: bigint) => BigInt.asUintN(32, word);
  const rotate = (word: bigint, by: bigint) => cut((word << by) | (word >> (32n - by)));
  const spread = (word: bigint, by: bigint) => word ^ (word >> by);
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64BE(long);
  const sum = [0, 4]
    .map((offset) => cut(rotate(cut(BigInt(bytes.readUInt32LE(offset)) * C1), 15n) * C2))
    .reduce((before, word) => cut(rotate(before ^ word, 13n) * 5n + C3), seed);
  return spread(cut(spread(cut(spread(sum ^ 8n, 16n) * F1), 13n) * F2), 16n);
}

const [P1, P2, P3] = [0x9e3779b185ebca87n, 0xc2b2ae3d27d4eb4fn, 0x165667b19e3779f9n];
const [P4, P5] = [0x85ebca77c2b2ae63n, 0x27d4eb2f165667c5n];

export const XXHASH64: Algorithm = (() => {
  const { constant, cut, word, times, rotate, spread } = arithmetic(64, "UHUGEINT");
  const plus = (sum: string, number: bigint) => cut(`${sum} + ${constant(number)}`);
  const round = (sum: string, long: string) =>
    times(rotate(cut(`${sum} + ${long} * ${constant(P2)}`), 31), P1);
  const scramble = (long: string) => round(constant(0n), long);
  const mixer = (prepare: Step, by: number, factor: bigint, addend: bigint) => (sum: string, input: string) =>
    plus(`${rotate(`xor(${sum}, ${prepare(input)})`, by)} * ${constant(factor)}`, addend);
  const mixes = {
    8: mixer(scramble, 27, P1, P4),
    4: mixer((int) => times(int, P1), 23, P2, P3),
    1: mixer((byte) => times(byte, P5), 11, P1, 0n),
  };
  const finish = (sum: string) =>
    inTurn(
      sum,
      (each) => times(spread(each, 33), P2),
      (each) => times(spread(each, 29), P3),
      (each) => spread(each, 32),
    );

  /** Each stripe of 32 bytes adds one number to each of four lanes, which are then merged. */
  function stripes(bytes: string, seed: string): string {
    const starts = [P1 + P2, P2, 0n, -P1].map((start) => plus(seed, start));
    const lanes = mapList(`[${starts.join(", ")}]`, (start, lane) => {
      const item = (at: string) => word(numberAt(bytes, `32 * ${at} + 8 * ${lane} - 8`, 8));
      return fold(start, `octet_length(${bytes}) // 32`, item, round);
    });
    return inTurn(lanes, (each) => {
      const sum = [1, 7, 12, 18].map((by, lane) => rotate(`${each}[${lane + 1}]`, by)).join(" + ");
      const merged = plus(`xor(sum$, ${scramble("word$")}) * ${constant(P1)}`, P4);
      return `list_reduce(${each}, lambda sum$, word$: ${merged}, ${cut(sum)})`;
    });
  }

  return {
    seed: constant(42n),
    int: (int, seed) => finish(mixes[4](plus(seed, P5 + 4n), word(int))),
    long: (long, seed) => finish(mixes[8](plus(seed, P5 + 8n), word(long))),
    bytes(bytes, seed) {
      const size = `octet_length(${bytes})`;
      const start = cut(`${cases([`${size} < 32`, plus(seed, P5)], stripes(bytes, seed))} + ${word(size)}`);
      /** Mixes in what is left after the last whole `unit` of bytes, `step` bytes at a time. */
      const rest = (sum: string, unit: number, step: keyof typeof mixes) => {
        const item = (at: string) =>
          word(numberAt(bytes, `${size} // ${unit} * ${unit} + ${step} * ${at}`, step));
        return fold(sum, `${size} % ${unit} // ${step}`, item, mixes[step]);
      };
      return finish(rest(rest(rest(start, 32, 8), 8, 4), 4, 1));
    },
  };
})();

const crcTable = () =>
  Array.from({ length: 256 }, (_, byte) => {
    for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0xedb88320 : 0);
    return byte >>> 0;
  });

export function crc32(bytes: string): string {
  const [ones, table] = ["4294967295::UBIGINT", `CAST('[${crcTable().join()}]' AS UBIGINT[])`];
  const mix = (sum: string, byte: string) =>
    `xor(${sum} >> 8, (${table})[CAST(xor(${sum} & 255, ${byte}) AS BIGINT) + 1])`;
  return `xor(${fold(ones, `octet_length(${bytes})`, (at) => numberAt(bytes, at, 1), mix)}, ${ones})`;
}

/** The number or bytes that stand for a plain value in a hash. */
function inputOf({ sql, type }: Value): [kind: "int" | "long" | "bytes", sql: string] | undefined {
  const int = (number: string) => `CAST(CAST(${number} AS BIGINT) & 4294967295 AS UBIGINT)`;
  const long = (number: string) => `CAST(CAST(${number} AS HUGEINT) & 18446744073709551615 AS UBIGINT)`;
  const bits = (nan: bigint) =>
    cases([`${sql} = 0`, "0"], [`isnan(${sql})`, `${nan}::UBIGINT`], `CAST(CAST(${sql} AS BIT) AS UBIGINT)`);
  if (type.kind === "decimal") {
    const digits = digitsOf({ sql, type });
    if (type.precision <= 18) return ["long", long(digits)];
    // Java's BigInteger gives the fewest bytes that hold the number and its sign.
    const padding = "^(?:00)+([0-7].)|^(?:FF)+([89A-F].)";
    return ["bytes", String.raw`unhex(regexp_replace(lpad(hex(${digits}), 32, '0'), '${padding}', '\1\2'))`];
  }
  const held = duckdbName(type);
  if (/^(BOOLEAN|TINYINT|SMALLINT|INTEGER)$/.test(held)) return ["int", int(sql)];
  if (held === "DATE") return ["int", int(`${sql} - DATE '1970-01-01'`)];
  if (held === "FLOAT") return ["int", bits(0x7fc00000n)];
  if (held === "BIGINT") return ["long", long(sql)];
  if (held === "TIMESTAMP") return ["long", long(`epoch_us(${sql})`)];
  if (held === "DOUBLE") return ["long", bits(0x7ff8000000000000n)];
  if (held === "VARCHAR") return ["bytes", `encode(${sql})`];
  return held === "BLOB" ? ["bytes", sql] : undefined;
}

/** Each value's hash is the seed of the next, inside arrays and structs too. NULL leaves the seed as it is. */
function mixIn(algorithm: Algorithm, values: Value[], first: string, refuse: () => never): string {
  const step = ({ sql, type }: Value, seed: string): string => {
    if (type.kind === "struct") {
      const fields = innerTypes(type).map((field, index) => ({ sql: fieldAt(sql, index), type: field }));
      return mixIn(algorithm, fields, seed, refuse);
    }
    if (type.kind === "array") {
      // list_reduce wants the sum to have the elements' type, so both are a pair of the two.
      const pairs = mapList(sql, (item) => `{hash: ${seed}, item: ${item}}`);
      const hash = mixIn(algorithm, [{ sql: `${seed}b.item`, type: type.element }], `${seed}s.hash`, refuse);
      const last = `list_reduce(${pairs}, lambda ${seed}s, ${seed}b: {hash: ${hash}, item: ${seed}b.item}, {hash: ${seed}, item: NULL})`;
      return `coalesce((${last}).hash, ${seed})`;
    }
    const [kind, input] = inputOf({ sql, type }) ?? refuse();
    return cases(
      [`${sql} IS NULL`, seed],
      inTurn(input, (name) => algorithm[kind](name, seed)),
    );
  };
  return inTurn(first, ...values.map((value) => (seed: string) => step(value, seed)));
}

/** The unsigned hash of several values. Calls `refuse` for a type that Spark does not hash. */
export const hashOf = (algorithm: Algorithm, values: Value[], refuse: () => never) =>
  share(
    values.map(({ sql }) => sql),
    (...names) =>
      mixIn(
        algorithm,
        values.map(({ type }, index) => ({ sql: names[index] ?? "", type })),
        algorithm.seed,
        refuse,
      ),
  );
