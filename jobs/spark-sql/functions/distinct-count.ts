// approx_count_distinct is HyperLogLog++ over xxhash64. Its registers keep a maximum each, so Spark's answer does
// not depend on how the rows are split, and the same steps give the same number here.

import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { hashOf, inTurn, XXHASH64 } from "../values/hashing.ts";
import { decimal, T } from "../values/types.ts";
import { cases, filterList, mapList, share, type Value } from "../values/value.ts";
import { type AggregateSite, constantOf, refuseArguments, taking } from "./define.ts";
import { HLL_BIAS } from "./distinct-count-bias.ts";

const DEFAULT_ERROR = 0.05;
/** The bias is the mean over this many measured estimates, the nearest to the raw one. */
const NEIGHBOURS = 6;

const doubles = (numbers: number[]) => `CAST('[${numbers.join()}]' AS DOUBLE[])`;

function biasAt(estimate: string, table: (typeof HLL_BIAS)[number]): string {
  const [estimates = [], biases = []] = [table.estimates, table.biases].map((text) =>
    text.split(/\s+/).map(Number),
  );
  // The neighbours move up by one at each of these limits. Past the last estimate, Spark takes one fewer.
  const limits = estimates.slice(NEIGHBOURS).map((above, index) => (above + (estimates[index] ?? 0)) / 2);
  const passed = `len(${filterList(doubles([...limits, ...estimates.slice(-1)]), (limit) => `${limit} < ${estimate}`)})`;
  return inTurn(passed, (first) => `list_avg((${doubles(biases)})[${first} + 1:${first} + ${NEIGHBOURS}])`);
}

const weightOf = (mark: string) => `0.5e0 ** (${mark} % 64)`;

/** How many registers are in use, and the sum of their weights. A `mark` is `64 * register + rank`. */
function registersInUse({ aggregate, frame }: AggregateSite, mark: string): string {
  if (frame?.overEarlier) {
    // In a running frame, a row adds only what it changes in its register.
    const now = frame.column(mark);
    const old = frame.overEarlier(`max(${now})`, `${now} // 64`);
    const change = `least(${weightOf(now)} - ${weightOf(old)}, 0)`;
    const weight = aggregate("sum", cases([`${old} IS NULL`, weightOf(now)], change));
    return `{count: ${aggregate("count", now, `${old} IS NULL`)}, weight: ${weight}}`;
  }
  // A group has a few thousand distinct marks at most, by default.
  const marks = frame ? aggregate("list", mark) : `map_keys(${aggregate("histogram", mark)})`;
  return inTurn(
    `list_sort(list_distinct(${marks}))`,
    (sorted) => {
      const isHighest = (pair: string) => `${pair}[1] // 64 IS DISTINCT FROM ${pair}[2] // 64`;
      return mapList(filterList(`list_zip(${sorted}, ${sorted}[2:])`, isHighest), (pair) =>
        weightOf(`${pair}[1]`),
      );
    },
    (weights) => `{count: len(${weights}), weight: list_sum(${weights})}`,
  );
}

function estimateFrom(inUse: string, registers: number, table: (typeof HLL_BIAS)[number]): string {
  const alpha = (0.7213 / (1 + 1.079 / registers)) * registers * registers;
  return inTurn(
    inUse,
    (used) => {
      const empty = `(${registers} - ${used}.count)`;
      return `{empty: ${empty}, raw: ${alpha}e0 / (${used}.weight + ${empty})}`;
    },
    (found) =>
      cases(
        [
          `${found}.empty > 0 AND ${found}.raw <= ${2.5 * registers}`,
          `${registers} * ln(${registers} / ${found}.empty)`,
        ],
        [`${found}.raw < ${5 * registers}`, `${found}.raw - ${biasAt(`${found}.raw`, table)}`],
        `${found}.raw`,
      ),
  );
}

export const approxCountDistinct = taking<AggregateSite>(1, 2, (site, value, allowed?: Value) => {
  const fraction = decimal(18, 17);
  const error = allowed ? Number(constantOf(cast(allowed, fraction), fraction, site)) : DEFAULT_ERROR;
  const bits = Math.ceil(2 * Math.log2(1.106 / error));
  const table = HLL_BIAS[bits] ?? refuse(`${site.name} with an error of ${error}`, "Use 0.05 or 0.01");
  const restBits = BigInt(64 - bits);
  const mark = share([value.sql], (sql) => {
    const hash = hashOf(XXHASH64, [{ sql, type: value.type }], () => refuseArguments([value], site));
    // The first bits choose the register. The rank is the place of the first 1 among the rest.
    const rank = (word: string) =>
      `${restBits + 2n} - length(bin((${word} & ${2n ** restBits - 1n}) * 2 + 1))`;
    const marked = inTurn(
      `CAST(${hash} AS UBIGINT)`,
      (word) => `CAST(${word} >> ${restBits} AS INTEGER) * 64 + ${rank(word)}`,
    );
    return cases([`${sql} IS NOT NULL`, marked]);
  });
  const estimate = estimateFrom(registersInUse(site, mark), 2 ** bits, table);
  return { sql: `coalesce(CAST(round(${estimate}) AS BIGINT), 0)`, type: T.bigint };
});
