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
