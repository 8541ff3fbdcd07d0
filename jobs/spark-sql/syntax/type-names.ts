import { refuse } from "../unsupported.ts";
import { arrayOf, decimal, MAX_PRECISION, type SparkType, T } from "../values/types.ts";

const SPELLINGS: [RegExp, SparkType][] = [
  [/^BOOLEAN$/, T.boolean],
  [/^(TINYINT|BYTE)$/, T.tinyint],
  [/^(SMALLINT|SHORT)$/, T.smallint],
  [/^(INT|INTEGER)$/, T.int],
  [/^(BIGINT|LONG)$/, T.bigint],
  [/^(FLOAT|REAL)$/, T.float],
  [/^DOUBLE$/, T.double],
  // In a cast, Spark ignores the length.
  [/^(STRING|(VARCHAR|CHAR|CHARACTER)\(\d+\))$/, T.string],
  [/^BINARY$/, T.binary],
  [/^DATE$/, T.date],
  [/^TIMESTAMP(_LTZ)?$/, T.timestamp],
];

/** The type that a CAST names, given in upper case and without blanks. */
export function typeNamed(name: string): SparkType {
  const element = /^ARRAY<(.+)>$/.exec(name)?.[1];
  if (element) return arrayOf(typeNamed(element));
  const [isDecimal, precision = "10", scale = "0"] =
    /^(?:DECIMAL|DEC|NUMERIC)(?:\((\d+)(?:,(\d+))?\))?$/.exec(name) ?? [];
  if (isDecimal && Math.max(+scale, 1) <= +precision && +precision <= MAX_PRECISION)
    return decimal(+precision, +scale);
  return SPELLINGS.find(([spelling]) => spelling.test(name))?.[1] ?? refuse(`the type ${name}`);
}
