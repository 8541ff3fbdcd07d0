// Spark seeds and numbers each partition by itself, so its values depend on how the rows are split. Only the
// first row of a seeded call has a value that every split shares; it is kept here.

import { refuseValue } from "../unsupported.ts";
import { murmurOfLong } from "../values/hashing.ts";
import { T } from "../values/types.ts";
import { cases, literalOf, sqlCast, type Value } from "../values/value.ts";
import { byName, type CallSite, constantOf, taking } from "./define.ts";

interface DrawSite extends CallSite {
  /** SQL that counts the rows from 0. Missing where they cannot be counted, as in WHERE. */
  rowNumber?: string;
}

/** The numbers from 0 up to 1 that Spark's generator, an xorshift, gives its first partition. */
function sparkUniforms(seed: bigint): () => number {
  const low = murmurOfLong(seed, 0x3c074a61n);
  let state = (murmurOfLong(seed, low) << 32n) | low;
  const take = (bits: number) => {
    state = BigInt.asUintN(64, state ^ (state << 21n));
    state ^= state >> 35n;
    state = BigInt.asUintN(64, state ^ (state << 4n));
    return Number(BigInt.asUintN(bits, state));
  };
  return () => (take(26) * 2 ** 27 + take(27)) / 2 ** 53;
}

/** Java's `nextGaussian`, by the polar method. */
function gaussian(uniform: () => number): number {
  const [x, y] = [2 * uniform() - 1, 2 * uniform() - 1];
  const square = x * x + y * y;
  return square < 1 && square > 0 ? x * Math.sqrt((-2 * Math.log(square)) / square) : gaussian(uniform);
}

/** A distribution, made from uniform numbers both here, for the first row, and in SQL. */
const random = (
  first: (uniform: () => number) => number,
  write: (uniform: (nth: number) => string) => string,
) =>
  taking<DrawSite>(0, 1, (site, argument?: Value) => {
    if (argument && !["int", "bigint", "void"].includes(argument.type.kind)) return undefined;
    const seed = argument && (constantOf(argument, T.bigint, site) ?? "0");
    const { rowNumber } = site;
    if (!seed || !rowNumber) return { sql: write(() => "random()"), type: T.double };
    const uniform = (nth: number) =>
      `((md5_number_lower('${seed} ${nth} ' || ${rowNumber}) >> 11) / 2 ** 53)`;
    const { sql } = literalOf(String(first(sparkUniforms(BigInt(seed)))), T.double);
    return { sql: cases([`${rowNumber} = 0`, sql], write(uniform)), type: T.double };
  });

/** The functions that give another value in each row. */
export const DRAWS = byName({
  "rand random": random(
    (uniform) => uniform(),
    (uniform) => uniform(0),
  ),
  randn: random(gaussian, (uniform) => `(sqrt(-2 * ln(1 - ${uniform(0)})) * cos(2 * pi() * ${uniform(1)}))`),
  uuid: taking<DrawSite>(0, 0, () => ({ sql: "CAST(uuid() AS VARCHAR)", type: T.string })),
  monotonically_increasing_id: taking<DrawSite>(0, 0, ({ name, rowNumber }) => ({
    // Not refused at once: a grouped query first tries its items as keys, where the rows cannot be counted.
    sql:
      rowNumber ??
      sqlCast(refuseValue(`${name} where the rows cannot be counted`, "'select it in a subquery'"), T.bigint),
    type: T.bigint,
  })),
  spark_partition_id: taking<DrawSite>(0, 0, () => ({ sql: "CAST(0 AS INTEGER)", type: T.int })),
});
