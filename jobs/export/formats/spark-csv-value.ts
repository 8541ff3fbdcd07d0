import { javaNumberText } from "../../spark-sql/java-number-text.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";

const NUMBER_OR_BOOLEAN = /^(BOOLEAN|U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|BIGNUM|"?NULL"?)$/;
export const TEXT = /^(VARCHAR|JSON|UUID|TIME|ENUM\(.*\))$/s;
export const TIMESTAMP = /^TIMESTAMP(_S|_MS|_NS|TZ| WITH TIME ZONE)?$/;

/** SQL for the text that Spark gives a value, before it trims and quotes. */
export function valueText(value: string, { name, type }: Column): string {
  if (NUMBER_OR_BOOLEAN.test(type) || TEXT.test(type)) return `CAST(${value} AS VARCHAR)`;
  if (type === "DOUBLE") return doubleText(value);
  if (type === "FLOAT") return javaNumberText(value, type);
  if (type === "DATE") return withJavaYear(value, name, "-%m-%d", `CAST(${value} AS VARCHAR)`);
  if (TIMESTAMP.test(type)) {
    // A cast would round nanoseconds, and with a zone takes a slow path. The session's zone is UTC.
    const zoned = type.includes("Z")
      ? `if(isinf(${value}), 'infinity', make_timestamp(epoch_us(${value})))`
      : value;
    return withJavaYear(zoned, name, "-%m-%dT%H:%M:%S.%gZ");
  }
  const [, precision, scale] = /^DECIMAL\((\d+), ?(\d+)\)$/.exec(type) ?? [];
  if (precision) return decimalText(value, Number(precision), Number(scale));
  const finding =
    type === "INTERVAL"
      ? "Spark spells an interval by its declared fields, which DuckDB does not keep"
      : "Spark's CSV has no such type";
  throw new Error(
    `cannot write the column "${name}" (${type}): ${finding}; turn it into text or a number in the query`,
  );
}

/** Java writes 10^7 and more with an exponent. Amounts in dong are that large, so they get a short cut. */
function doubleText(value: string): string {
  const size = `abs(${value})`;
  const decades = [7, 8, 9, 10, 11, 12, 13, 14].map((power) => {
    // Up to 15 digits survive the division exactly. A number with a fraction has no trailing zeros to drop.
    const whole = `CAST(${value} / 1e${power} AS VARCHAR) || 'E${power}'`;
    const first = `CAST(trunc(${value}) AS BIGINT) // ${10 ** power}`;
    const fractional = `concat(${first}, '.', replace(CAST(${size} AS VARCHAR)[2:], '.', ''), 'E${power}')`;
    return `WHEN ${size} < 1e${power + 1} THEN if(${value} = trunc(${value}), ${whole}, ${fractional})`;
  });
  const isLarge = `${size} >= 1e7 AND ${size} < 1e15`;
  return `CASE WHEN ${isLarge} THEN CASE ${decades.join(" ")} END ELSE ${javaNumberText(value, "DOUBLE")} END`;
}

/** Java gives a year at least four digits, and a sign outside 0 to 9999. */
function withJavaYear(
  value: string,
  name: string,
  rest: string,
  usual = `strftime(${value}, '%Y${rest}')`,
): string {
  const year = `printf(if(year(${value}) BETWEEN 0 AND 9999, '%04d', '%+05d'), year(${value}))`;
  const infinite = `the column "${name}" holds an infinite date, which Spark's CSV cannot spell; replace it in the query`;
  return (
    `CASE WHEN ${value} BETWEEN '1678-01-01' AND '2261-12-31' THEN ${usual} ` +
    `WHEN isinf(${value}) THEN error(${quoteText(infinite)}) ELSE ${year} || strftime(${value}, '${rest}') END`
  );
}

/** As Java's BigDecimal: `0.5` where DuckDB has `.5`, and an exponent below a millionth, as in `0E-10`. */
function decimalText(value: string, precision: number, scale: number): string {
  const cast = `CAST(${value} AS VARCHAR)`;
  const plain = precision === scale ? `replace(${cast}, '.', '0.')` : cast;
  if (scale <= 6) return plain;
  const digits = `coalesce(nullif(ltrim(${cast}, '-0.'), ''), '0')`;
  const mantissa = `if(${value} < 0, '-', '') || regexp_replace(${digits}, '^(.)(.)', '\\1.\\2')`;
  return `CASE WHEN ${value} > '-0.000001' AND ${value} < '0.000001' THEN ${mantissa} || 'E' || (length(${digits}) - ${scale + 1}) ELSE ${plain} END`;
}
