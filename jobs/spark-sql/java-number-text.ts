// Java mostly prints the shortest digits that identify a number, as DuckDB does, but lays them out
// differently: plain from 0.001 up to 10^7, `1.0E7` elsewhere. Java 17 also prints other digits for powers
// of two and for large numbers (JDK-4511638), so those are worked out here.

import { refuseValue } from "./unsupported.ts";

const SIGNIFICANT_BITS = { DOUBLE: 53, FLOAT: 24 };
const LEAST_NORMAL = { DOUBLE: "2 ** -1022", FLOAT: "2 ** -126" };

/** Names a value inside an expression, so that it is written and computed once. */
const bind = (name: string, value: string, body: string) =>
  `list_transform([${value}], lambda ${name}: ${body})[1]`;

// Each of the three ways to find the digits of a positive number yields `{digits, power}`,
// where `power` is the power of ten of the first digit.

/** From DuckDB's own spelling, be it `0.0001`, `12345678.0` or `1e+16`. */
function shortestDigits(size: string): string {
  const mantissa = "split_part(java_text, 'e', 1)";
  const digits = `ltrim(replace(${mantissa}, '.', ''), '0')`;
  const written = "coalesce(TRY_CAST(split_part(java_text, 'e', 2) AS INTEGER), 0)";
  const power = `${written} + length(${digits}) - 1 - length(split_part(${mantissa}, '.', 2))`;
  return bind("java_text", `CAST(${size} AS VARCHAR)`, `{digits: ${digits}, power: ${power}}`);
}

/** A whole number below 2^63 is printed in full, less some last digits that are rounded away. */
function wholeDigits(size: string, bits: number): string {
  const spareBits = `length(bin(CAST(${size} AS BIGINT))) - ${bits + 2}`;
  const unit = `CAST(10 ** floor(greatest(${spareBits}, 0) * 0.30103) AS BIGINT)`;
  const rounded = `CAST((CAST(${size} AS HUGEINT) + ${unit} // 2) // ${unit} * ${unit} AS VARCHAR)`;
  return bind("java_text", rounded, "{digits: java_text, power: length(java_text) - 1}");
}

/** Cuts 30 exact digits at the first place where they stay nearer than half way to the number below. */
function searchedDigits(size: string, type: "DOUBLE" | "FLOAT"): string {
  const exact = "CAST(replace(java_text[:31], '.', '') AS HUGEINT)";
  const gap = `CAST(${size} - nextafter(${size}, CAST(0 AS ${type})) AS DOUBLE)`;
  const margin = `${gap} / ${size} * ${exact} * if(${size} <= ${LEAST_NORMAL[type]}, 0.25, 0.5)`;
  const rest = `${exact} % java_unit`;
  const units =
    "list_transform(range(28, 11, -1), lambda java_zeros: CAST('1' || repeat('0', java_zeros) AS HUGEINT))";
  // Exactly half way counts as near only upward, and only for the largest numbers.
  const distance = `least(${rest} * (1 + 1e-14), (java_unit - ${rest}) * (1 + if(${size} > 2 ** 86, -1e-14, 1e-14)))`;
  const unit = `list_filter(${units}, lambda java_unit: ${distance} < ${margin})[1]`;
  const roundsUp = `2 * (${rest}) + ${exact} // java_unit % 2 > java_unit`;
  const digits = `CAST(${exact} - ${rest} + if(${roundsUp}, java_unit, 0) AS VARCHAR)`;
  const found = `{digits: ${digits}, power: CAST(java_text[33:] AS INTEGER) + length(${digits}) - 30}`;
  return bind("java_text", `printf('%.29e', CAST(${size} AS DOUBLE))`, bind("java_unit", unit, found));
}

const LAID_OUT = `CASE
  WHEN java_found.power BETWEEN 0 AND 6 THEN java_found.digits[:java_found.power + 1] || '.'
    || regexp_replace(java_found.digits[java_found.power + 2:] || '0', '(\\d)0+$', '\\1')
  WHEN java_found.power BETWEEN -3 AND -1 THEN '0.' || repeat('0', -1 - java_found.power) || rtrim(java_found.digits, '0')
  ELSE regexp_replace(java_found.digits || '0', '^(\\d)(\\d+?)0*$', '\\1.\\2') || 'E' || java_found.power END`;

/** A DuckDB expression for the text that Java 17, and so Spark, gives a DOUBLE or FLOAT. NULL stays NULL. */
export function javaNumberText(expressionSql: string, type: "DOUBLE" | "FLOAT"): string {
  const bits = SIGNIFICANT_BITS[type];
  const value = `(${expressionSql})`;
  const size = "abs(java_number)";
  const powerOfTwo = `2 ** round(log2(${size}))`;
  // DuckDB prints a FLOAT in full when two shorter spellings are equally near. Such a spelling ends in 5.
  const isShortest = (number: string) =>
    type === "FLOAT" ? ` AND NOT regexp_matches(CAST(${number} AS VARCHAR), '[\\d.]{8}5(e|$)')` : "";
  const erratic = refuseValue("the text of a number near 1E25, whose last digit Java 17 misrounds", size);
  const digits = `CASE
    WHEN ${size} >= 2 ** ${bits} AND ${size} < 2 ** 63 THEN ${wholeDigits(size, bits)}
    WHEN ${size} < 2 ** 63 AND ${size} <> ${powerOfTwo}${isShortest(size)} THEN ${shortestDigits(size)}
    WHEN ${size} >= 2 ** 83 AND ${size} < 2 ** 86 THEN ${erratic}
    ELSE ${searchedDigits(size, type)} END`;
  const unusual = `CASE WHEN isnan(java_number) THEN 'NaN' ELSE if(java_number < 0, '-', '')
    || if(isinf(java_number), 'Infinity', ${bind("java_found", digits, LAID_OUT)}) END`.replace(
    /\n\s*/g,
    " ",
  );
  const isPlain = `abs(${value}) < 1e7 AND abs(${value}) >= 1e-3${isShortest(value)}`;
  return (
    `CASE WHEN ${isPlain} OR ${value} = 0 OR ${value} IS NULL THEN CAST(${value} AS VARCHAR) ` +
    `ELSE ${bind("java_number", value, unusual)} END`
  );
}
