// Decimal arithmetic whose interim result passes DuckDB's 128 bits. It is slow, so it runs only for the rows on
// which the ordinary way overflows. Operands are digits without a point, as HUGEINT, and may be repeated.

import { cases, mapList, share } from "./value.ts";

/** Any result from here up is too large for a decimal. Three times this still fits UHUGEINT. */
const TOO_LARGE = `'${10n ** 38n}'::UHUGEINT`;

type Write = (a: string, b: string) => string;

/** Like `share`, but always names the operands. DuckDB does not find repeated work inside CASE or TRY. */
export const named = (a: string, b: string, write: Write) =>
  `${mapList(`[{a: ${a}, b: ${b}}]`, (pair) => write(`${pair}.a`, `${pair}.b`))}[1]`;

/** The value of `quick`, or where that overflows of `long`. NULL if an operand is. */
export function unlessOverflow(a: string, b: string, quick: Write, long: Write): string {
  const write: Write = (x, y) =>
    cases([`${x} IS NOT NULL AND ${y} IS NOT NULL`, `coalesce(TRY(${quick(x, y)}), ${long(x, y)})`]);
  // DuckDB allows none of these inside TRY.
  return /\b(error|random|select|over)\b/i.test(`${a} ${b}`) ? named(a, b, write) : share([a, b], write);
}

export const unsigned = (digits: string) => `CAST(abs(${digits}) AS UHUGEINT)`;

/**
 * `a * b / divisor` for unsigned numbers, as `{quotient, rest, divisor}`. `b` is given as binary text, of any length.
 * Each of its bits doubles the result so far and may add `a / divisor`, so the product itself is never held.
 */
export function productOver(a: string, bitsOfB: string, divisor: string): string {
  const parts = named(a, divisor, (n, d) =>
    named(`${n} // ${d}`, `${n} % ${d}`, (quotient, rest) =>
      mapList(
        `string_split(${bitsOfB}, '')`,
        (bit) =>
          `{quotient: if(${bit} = '1', ${quotient}, 0), rest: if(${bit} = '1', ${rest}, 0), divisor: ${d}}`,
      ),
    ),
  );
  const [rest, d] = ["(sum$.rest + sum$.rest + part$.rest)", "sum$.divisor"];
  // The rest is below three divisors, and comparing is much faster than dividing.
  const carry = `(CAST(${rest} >= ${d} AS UHUGEINT) + CAST(${rest} >= ${d} + ${d} AS UHUGEINT))`;
  const quotient = `least(sum$.quotient + sum$.quotient + part$.quotient + ${carry}, ${TOO_LARGE})`;
  const step = `{quotient: ${quotient}, rest: ${rest} - ${carry} * ${d}, divisor: ${d}}`;
  return `list_reduce(${parts}, lambda sum$, part$: ${step})`;
}

/** A result of `productOver`, rounded half up. */
export const roundedQuotient = (division: string) =>
  `${mapList(`[${division}]`, (d) => `CAST(${d}.quotient AS HUGEINT) + CAST(${d}.rest >= ${d}.divisor - ${d}.rest AS INTEGER)`)}[1]`;

/** The sum or difference of two numbers, each the text of its digits at `scale`, as text with a point. */
export function longSum(a: string, operator: string, b: string, scale: number): string {
  const digits = `CAST(CAST(${a} AS BIGNUM) ${operator} CAST(${b} AS BIGNUM) AS VARCHAR)`;
  const padded = String.raw`regexp_replace(${digits}, '^-?', '\0${"0".repeat(scale)}')`;
  return String.raw`regexp_replace(${padded}, '\d{${scale}}$', '.\0')`;
}
