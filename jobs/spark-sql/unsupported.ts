import { SqlError } from "../sql/probe.ts";
import { quoteText } from "../sql/quote.ts";
import { readMark } from "./refusal-marks.ts";

const WAY_OUT = 'set options.engine = "spark" to run this job on Spark';
const REJECTED = "Spark SQL that Spark rejects too: ";

/** Spark SQL whose meaning Daybook cannot keep on DuckDB. */
export class UnsupportedSparkSql extends Error {
  override name = "UnsupportedSparkSql";
  /** The statement at fault, once it is known. For a refused value, its digest. */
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

const rejection = (construct: string, remedy: string) =>
  new SqlError(`${REJECTED}${construct}. ${remedy}.`, "Invalid Input");

/** For what would fail on Spark as well, so that no job is sent there for it. */
export function reject(construct: string, remedy: string): never {
  throw rejection(construct, remedy);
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

/** SQL that raises `message`, with a value in the place of its NUL. */
function raise({ message }: Error, valueSql: string): string {
  const [before = "", after = ""] = message.split("\0");
  return `error(concat(${quoteText(before)}, ${valueSql}, ${quoteText(after)}))`;
}

/** SQL that fails the query, for a difference that only certain values bring out. */
export const refuseValue = (construct: string, valueSql: string) =>
  raise(new UnsupportedSparkSql(`${construct} (\0)`), valueSql);

/** SQL that fails the query at a value that Spark fails on too. */
export const rejectValue = (construct: string, valueSql: string, remedy: string) =>
  raise(rejection(`${construct} (\0)`, remedy), valueSql);

/** The error whose text `refuseValue` or `rejectValue` had DuckDB raise. `undefined` for any other text. */
export function refusalIn(raised: string): UnsupportedSparkSql | SqlError | undefined {
  const { text, name, ...place } = readMark(raised);
  if (text.startsWith(REJECTED)) return Object.assign(new SqlError(text, "Invalid Input"), place);
  const [before = "", after = ""] = new UnsupportedSparkSql("\0").message.split("\0");
  if (!text.startsWith(before) || !text.endsWith(after)) return undefined;
  const construct = text.slice(before.length, -after.length);
  const where = name && !construct.includes(name) ? ` in ${name}` : "";
  return Object.assign(new UnsupportedSparkSql(construct + where), place);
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
