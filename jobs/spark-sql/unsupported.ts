import { SqlError } from "../sql/probe.ts";
import { quoteText } from "../sql/quote.ts";

const WAY_OUT = 'set options.engine = "spark" to run this job on Spark';

/** Spark SQL whose meaning Daybook cannot keep on DuckDB. */
export class UnsupportedSparkSql extends Error {
  override name = "UnsupportedSparkSql";
  /** The statement at fault, once it is known. */
  statement?: string;

  constructor(
    readonly construct: string,
    remedy = "Rewrite it",
    /** Where the fault is in its statement, if that is known. */
    public offset?: number,
  ) {
    super(`Spark SQL that DuckDB cannot run with the same result: ${construct}. ${remedy}, or ${WAY_OUT}.`);
  }
}

export function refuse(construct: string, remedy?: string): never {
  throw new UnsupportedSparkSql(construct, remedy);
}

export function refuseAt(offset: number, construct: string, remedy?: string): never {
  throw new UnsupportedSparkSql(construct, remedy, offset);
}

/** Gives a refusal or an SQL error that `work` throws the position of `node`, unless an inner node has given its own. */
export function located<T>(node: { at?: number }, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof UnsupportedSparkSql || error instanceof SqlError) error.offset ??= node.at;
    throw error;
  }
}

/** SQL that fails the query, for a difference that only certain values bring out. */
export function refuseValue(construct: string, valueSql: string): string {
  const [before = "", after = ""] = new UnsupportedSparkSql(`${construct} (\0)`).message.split("\0");
  return `error(concat(${quoteText(before)}, ${valueSql}, ${quoteText(after)}))`;
}

/** The refusal whose text `refuseValue` had DuckDB raise. `undefined` for any other text. */
export function refusalIn(text: string): UnsupportedSparkSql | undefined {
  const [before = "", after = ""] = new UnsupportedSparkSql("\0").message.split("\0");
  if (!text.startsWith(before) || !text.endsWith(after)) return undefined;
  return new UnsupportedSparkSql(text.slice(before.length, -after.length));
}

/** What DuckDB says where a number, date or time leaves its type. A value that fits no column of a table is not among these. */
const OUT_OF_RANGE =
  /^(Overflow (in|on) |(Date|Timestamp)[\w ]* (out of|not in timestamp) range|Type INT\d+ with value \S+ can't be cast)/;

/** Spark wraps such a value around or makes it NULL. Testing for it beforehand would slow every row down. */
export function refusalOfRange(finding: string): UnsupportedSparkSql | undefined {
  if (!OUT_OF_RANGE.test(finding)) return undefined;
  const remedy = /DECIMAL|HUGEINT|INT128/.test(finding)
    ? "Cast its operands to fewer digits"
    : "Filter such rows out";
  return new UnsupportedSparkSql(`a value beyond the range of its type (${finding})`, remedy);
}
