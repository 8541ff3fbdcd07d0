import { ALL_TIME, joinRanges } from "../calendar/time-range.ts";
import type { Change } from "../job-db/table-changes.ts";
import { foldName, quoteName } from "../sql/quote.ts";
import { type Batch, countByTime } from "./batch.ts";

export const EVERYTHING: Change = { ranges: [ALL_TIME], keys: {} };

const MOST_RANGES = 64;
export const MOST_KEY_VALUES = 200;
/** Types whose values have the same text in DuckDB and Spark. */
const PLAIN_TYPE = /^(varchar|string|u?(tiny|small|big)?int(eger)?)$/i;
const DIFFERENCES = "daybook_differences";

/** The time ranges and key values of changed rows. They narrow the commit and downstream loads. */
export async function findChange(rows: string, batch: Batch): Promise<Change> {
  const { session, dialect, time } = batch;
  const keys = batch.keys.filter(({ name, type }) => name !== time?.name && PLAIN_TYPE.test(type));
  const kept = [...keys, ...(time ? [time] : [])].map(({ name }) => quoteName(name, dialect));
  const sql = `SELECT ${kept.join(", ") || "1 AS one"} FROM ${rows} s`;
  await (await session.prepare({ sql, dialect })).keepAs(DIFFERENCES);
  const found = await countByTime(DIFFERENCES, batch, session);
  if (found.rows === 0) return { ranges: [], keys: {} };

  const ranges = found.withoutTime > 0 ? [ALL_TIME] : joinRanges(found.ranges, MOST_RANGES);
  const change: Change = { ranges, keys: {} };
  for (const { name } of keys) {
    const values = await session.rows(
      `SELECT DISTINCT ${quoteName(name, dialect)} FROM ${DIFFERENCES} LIMIT ${MOST_KEY_VALUES + 1}`,
    );
    if (values.length <= MOST_KEY_VALUES)
      change.keys[foldName(name)] = values.map(([value]) => value ?? null);
  }
  return change;
}
