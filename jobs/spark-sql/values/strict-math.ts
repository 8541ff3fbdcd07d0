// Spark computes exp, log, pow and their kin with Java's StrictMath, which is specified as the methods of Sun's fdlibm.
// DuckDB's differ in the last digit for some arguments, so the same steps and coefficients are followed here.

import { cases } from "./value.ts";

/**
 * Evaluates groups of named formulas in turn, each group in one pass over a one-item list. A formula names an
 * earlier one as `@name`. Every literal must have an exponent or be whole, or DuckDB would take it for a decimal.
 */
function inSteps(first: Record<string, string>, steps: Record<string, string>[], result: string): string {
  const field = ([name, sql]: [string, string]) => `${name}: ${sql}`;
  const struct = (fields: Record<string, string>) => `{${Object.entries(fields).map(field).join(", ")}}`;
  const pass = (list: string, body: string) =>
    `list_transform(${list}, lambda m$: ${body.replace(/@(\w+)/g, (_, name: string) => `m$.${name}`)})`;
  let [list, known] = [`[${struct(first)}]`, Object.keys(first)];
  steps.forEach((step, index) => {
    const later = JSON.stringify([steps.slice(index + 1), result]);
    const carried = known
      .filter((name) => new RegExp(`@${name}\\b`).test(later))
      .map((name) => [name, `@${name}`] as const);
    const fields = { ...Object.fromEntries(carried), ...step };
    [list, known] = [pass(list, struct(fields)), Object.keys(fields)];
  });
  return `${pass(list, result)}[1]`;
}

const bits = (x: string) => `CAST(CAST(${x} AS BIT) AS BIGINT)`;
const fromBits = (pattern: string) => `CAST(CAST(CAST(${pattern} AS BIGINT) AS BIT) AS DOUBLE)`;
/** A double without the low half of its bits, so that the product of two is exact. */
const upperHalf = (x: string) => fromBits(`${bits(x)} & -4294967296`);
const exponentOf = (x: string) => `((${bits(x)} >> 52) - 1023)`;
const leadingBits = (x: string) => `((${bits(x)} >> 32) & ${0xfffff})`;
const timesPowerOfTwo = (x: string, power: string) =>
  `${x} * 2 ** (${power} // 2) * 2 ** (${power} - ${power} // 2)`;
const polynomial = (x: string, coefficients: string) =>
  coefficients.split(/\s+/).reduceRight((rest, c) => `(${c} + ${x} * ${rest})`);

const [LN2_HIGH, LN2_LOW] = ["6.93147180369123816490e-1", "1.90821492927058770002e-10"];
const EXP_SERIES = `1.66666666666666019037e-1 -2.77777777770155933842e-3 6.61375632143793436117e-5
  -1.65339022054652515390e-6 4.13813679705723846039e-8`;
const POW_SERIES = `5.99999999999994648725e-1 4.28571428578550184252e-1 3.33333329818377432918e-1
  2.72728123808534006489e-1 2.30660745775561754067e-1 2.06975017800338417784e-1`;

/** Splits a positive number into `@m` from 1 up to 2, times 2 to the `@k`. Subnormal numbers are scaled first. */
const SPLIT: Record<string, string>[] = [
  { k: "if(@x < 2 ** -1022, -54, 0)", x: "if(@x < 2 ** -1022, @x * 2 ** 54, @x)" },
  { k: `@k + ${exponentOf("@x")}`, m: `@x / 2 ** ${exponentOf("@x")}`, lead: leadingBits("@x") },
];

export function strictLog(x: string): string {
  const isLarge = `@lead >= ${0x6a09c}`;
  const odd = polynomial(
    "@w",
    "6.666666666666735130e-1 2.857142874366239149e-1 1.818357216161805012e-1 1.479819860511658591e-1",
  );
  const even = polynomial("@w", "3.999999999940941908e-1 2.222219843214978396e-1 1.531383769920937332e-1");
  const steps = [
    ...SPLIT,
    { k: `@k + if(${isLarge}, 1, 0)`, f: `if(${isLarge}, @m / 2, @m) - 1` },
    { s: "@f / (2 + @f)", half: "5e-1 * @f * @f", low: `@k * ${LN2_LOW}` },
    { w: "(@s * @s) * (@s * @s)" },
    { r: `@s * @s * ${odd} + @w * ${even}` },
  ];
  const correction = cases(
    [`@lead = 0 OR @lead >= ${0xffffe}`, "@f * @f * (5e-1 - 3.3333333333333333e-1 * @f) - @low"],
    [`@lead BETWEEN ${0x6147a} AND ${0x6b851}`, "@half - (@s * (@half + @r) + @low)"],
    "@s * (@f - @r) - @low",
  );
  return inSteps({ x }, steps, `@k * ${LN2_HIGH} - (${correction} - @f)`);
}

export function strictLog10(x: string): string {
  const reduced = inSteps({ x }, SPLIT, "if(@k < 0, @m / 2, @m)");
  const first = { log: strictLog(reduced), k: inSteps({ x }, SPLIT, "if(@k < 0, @k + 1, @k)") };
  const sum =
    "@k * 3.69423907715893078616e-13 + 4.34294481903251816668e-1 * @log + @k * 3.01029995663611771306e-1";
  return inSteps(first, [], sum);
}

/** `StrictMath.log1p`, for a finite argument above -1. */
export function strictLog1p(x: string): string {
  const isNear = `${bits("abs(@given)")} >> 32 < if(@given > 0, ${0x3fda827a}, ${0x3fd2bec4})`;
  const isLarge = `@lead >= ${0x6a09e}`;
  const series = `6.666666666666735130e-1 3.999999999940941908e-1 2.857142874366239149e-1 2.222219843214978396e-1
    1.818357216161805012e-1 1.531383769920937332e-1 1.479819860511658591e-1`;
  const steps: Record<string, string>[] = [
    { x: "if(@given < 2 ** 53, 1 + @given, @given)", near: `(${isNear})` },
    ...SPLIT,
    {
      // What the addition of 1 rounded away.
      lost: "if(@given < 2 ** 53, if(@k > 0, 1 - (@x - @given), @given - (@x - 1)) / @x, 0)",
      k: `if(@near, 0, @k + if(${isLarge}, 1, 0))`,
      f: `if(@near, @given, if(${isLarge}, @m / 2, @m) - 1)`,
    },
    { s: "@f / (2 + @f)", half: "5e-1 * @f * @f", low: `@k * ${LN2_LOW} + if(@k = 0, 0, @lost)` },
  ];
  const correction = cases(
    [`NOT @near AND (@lead = 0 OR @lead > ${0xffffc})`, "@half * (1 - 6.6666666666666666e-1 * @f) - @low"],
    `@half - (@s * (@half + @s * @s * ${polynomial("(@s * @s)", series)}) + @low)`,
  );
  const small = "@given - @given * @given * 5e-1";
  const result = cases(["abs(@given) < 2 ** -29", small], `@k * ${LN2_HIGH} - (${correction} - @f)`);
  return inSteps({ given: x }, steps, result);
}

/** Splits `@x` into `@k` times the logarithm of 2, plus `@r`, which is `@high - @low`. */
const REDUCE: Record<string, string>[] = [
  { size: `${bits("abs(@x)")} >> 32`, nearest: "trunc(1.44269504088896338700e0 * @x + sign(@x) * 5e-1)" },
  {
    k: `CAST(${cases([`@size <= ${0x3fd62e42}`, "0"], [`@size < ${0x3ff0a2b2}`, "sign(@x)"], "@nearest")} AS INTEGER)`,
  },
  { high: `@x - @k * ${LN2_HIGH}`, low: `@k * ${LN2_LOW}` },
  { r: "@high - @low" },
];

/** `StrictMath.expm1`, for arguments from -40 up to where the result overflows. */
export function strictExpm1(x: string): string {
  const series = `1 -3.33333333333331316428e-2 1.58730158725481460165e-3 -7.93650757867487942473e-5
    4.00821782732936239552e-6 -2.01099218183624371326e-7`;
  const steps: Record<string, string>[] = [
    ...REDUCE,
    { lost: "(@high - @r) - @low", q: "@r * (5e-1 * @r)" },
    { p: polynomial("@q", series) },
    { t: "3 - @p * (5e-1 * @r)" },
    { e: "(@r * (@q * ((@p - @t) / (6 - @r * @t)) - @lost) - @lost) - @q" },
  ];
  const result = cases(
    ["abs(@x) < 2 ** -54", "@x"],
    ["@k = 0", "@r - @e"],
    ["@k = -1", "5e-1 * (@r - @e) - 5e-1"],
    ["@k = 1", "if(@r < -25e-2, -2 * (@e - (@r + 5e-1)), 1 + 2 * (@r - @e))"],
    ["@k < 0 OR @k > 56", `${timesPowerOfTwo("(1 - (@e - @r))", "@k")} - 1`],
    "if(@k < 20, (1 - 2 ** (-@k)) - (@e - @r), (@r - (@e + 2 ** (-@k))) + 1) * 2 ** @k",
  );
  return inSteps({ x }, steps, result);
}

/** `StrictMath.exp`, for arguments whose result neither overflows nor underflows. */
export function strictExp(x: string): string {
  const steps: Record<string, string>[] = [
    ...REDUCE,
    { c: `@r - @r * @r * ${polynomial("(@r * @r)", EXP_SERIES)}` },
  ];
  const scaled = timesPowerOfTwo("(1 - ((@low - @r * @c / (2 - @c)) - @high))", "@k");
  return inSteps({ x }, steps, cases(["abs(@x) < 2 ** -28", "1 + @x"], scaled));
}

/** `StrictMath.pow`, for a positive base and a finite, non-zero result. Uses high and low halves. */
export function strictPow(x: string, y: string): string {
  const [isMiddle, isLarge] = [`@lead > ${0x3988e} AND @lead < ${0xbb67a}`, `@lead >= ${0xbb67a}`];
  const steps: Record<string, string>[] = [
    ...SPLIT,
    // The binary logarithm of the base, from a series around 1 or 1.5.
    { k: `@k + if(${isLarge}, 1, 0)`, m: `if(${isLarge}, @m / 2, @m)`, mid: `if(${isMiddle}, 1, 0)` },
    {
      c: "1 + @mid / 2",
      th: fromBits(`((((${bits("@m")} >> 33) | ${0x20000000}) + ${0x80000} + (@mid << 18)) << 32)`),
    },
    { u: "@m - @c", v: "1 / (@m + @c)", tl: "@m - (@th - @c)" },
    { s: "@u * @v", sh: upperHalf("@u * @v") },
    { sl: "@v * ((@u - @sh * @th) - @sh * @tl)", q: "@s * @s" },
    { r: `@q * @q * ${polynomial("@q", POW_SERIES)} + @sl * (@sh + @s)`, q: "@sh * @sh" },
    { th: upperHalf("3 + @q + @r") },
    { u: "@sh * @th", v: "@sl * @th + (@r - ((@th - 3) - @q)) * @s" },
    { ph: upperHalf("@u + @v"), dh: "@mid * 5.84962487220764160156e-1" },
    {
      zh: "9.61796700954437255859e-1 * @ph",
      zl: "-7.02846165095275826516e-9 * @ph + (@v - (@ph - @u)) * 9.61796693925975554329e-1 + @mid * 1.35003920212974897128e-8",
    },
    { lh: upperHalf("@zh + @zl + @dh + @k"), yh: upperHalf("@y") },
    // Multiply by the exponent, then raise 2 to that power.
    { pl: "(@y - @yh) * @lh + @y * (@zl - (((@lh - @k) - @dh) - @zh))", ph: "@yh * @lh" },
    { n: `CAST(if(abs(${upperHalf("@pl + @ph")}) > 5e-1, round(@pl + @ph), 0) AS INTEGER)` },
    { ph: "@ph - @n", t: upperHalf("@pl + (@ph - @n)") },
    {
      u: "@t * 6.93147182464599609375e-1",
      v: "(@pl - (@t - @ph)) * 6.93147180559945286227e-1 + @t * -1.90465429995776804525e-9",
    },
    { z: "@u + @v", w: "@v - ((@u + @v) - @u)" },
    { c: `@z - @z * @z * ${polynomial("(@z * @z)", EXP_SERIES)}` },
  ];
  const mantissa = "(1 - ((@z * @c / (@c - 2) - (@w + @z * @w)) - @z))";
  return inSteps({ x, y }, steps, timesPowerOfTwo(mantissa, "@n"));
}
