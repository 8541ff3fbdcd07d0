/**
 * Rounding or printing a decimal of over 18 digits makes DuckDB divide in 128 bits, which is ten times slower.
 * Lakes declare DECIMAL(38,10) for ordinary amounts, so a value that fits 64 bits takes that way. `value` is repeated.
 */
export function viaNarrowDecimal(
  value: string,
  { precision, scale }: { precision: number; scale: number },
  write: (decimal: string) => string,
): string {
  if (precision <= 18 || scale > 15) return write(value);
  const most = "9".repeat(18 - scale - 1);
  const narrow = write(`CAST(${value} AS DECIMAL(18,${scale}))`);
  return `CASE WHEN ${value} BETWEEN '-${most}' AND '${most}' THEN ${narrow} ELSE ${write(value)} END`;
}

/**
 * Text such as `-12.345` as a decimal, rounded half up, or NULL if it does not fit. DuckDB takes 20 microseconds to
 * read a decimal of over 18 digits, so there the digits are read as an integer. `text` is repeated.
 */
export function readDecimal(
  text: string,
  { precision, scale }: { precision: number; scale: number },
): string {
  const type = `DECIMAL(${precision},${scale})`;
  if (precision <= 18) return `TRY_CAST(${text} AS ${type})`;
  const [whole, fraction] = [`ltrim(split_part(${text}, '.', 1), '+-')`, `split_part(${text}, '.', 2)`];
  // `least` also turns the NULL of too many digits into a number that fits no decimal.
  const kept = `least(TRY_CAST('0' || ${whole} || rpad(${fraction}, ${scale}, '0') AS HUGEINT), ${10n ** 38n})`;
  const digits = `(${kept} + CAST(${fraction}[${scale + 1}] >= '5' AS INTEGER)) * if(${text}[1] = '-', -1, 1)`;
  const unit = scale ? ` * CAST('0.${"1".padStart(scale, "0")}' AS DECIMAL(${scale},${scale}))` : "";
  return `TRY_CAST(TRY_CAST(${digits} AS DECIMAL(38,0))${unit} AS ${type})`;
}
