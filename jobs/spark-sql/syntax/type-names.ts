import { refuse } from "../unsupported.ts";
import { decimal, MAX_PRECISION, type SparkType, T } from "../values/types.ts";

const SPELLINGS: [RegExp, SparkType][] = [
  [/^VOID$/, T.void],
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
  [/^TIMESTAMP_NTZ$/, T.timestamp_ntz],
];

/** The type that one word names, with the numbers in its brackets: `namedType("decimal", [10, 2])`. */
export function namedType(word: string, numbers: number[] = []): SparkType {
  const name = word.toUpperCase() + (numbers.length > 0 ? `(${numbers.join()})` : "");
  const [precision = 10, scale = 0] = numbers;
  const isDecimal = /^(DECIMAL|DEC|NUMERIC)$/i.test(word) && numbers.length <= 2;
  if (isDecimal && Math.max(scale, 1) <= precision && precision <= MAX_PRECISION)
    return decimal(precision, scale);
  return SPELLINGS.find(([spelling]) => spelling.test(name))?.[1] ?? refuse(`the type ${name}`);
}
