// What a commit would change: where, for which keys, and how many rows.
import { ALL_TIME, joinRanges, type TimeRange } from "../calendar/time-range.ts";
import type { Change } from "../job-db/table-changes.ts";
import { foldName } from "../sql/quote.ts";
import type { Batch, Shape } from "./batch.ts";
import { comparable } from "./columns.ts";
import { addCounts, type Counts, NO_COUNTS } from "./write-request.ts";

const MOST_RANGES = 64;
export const MOST_KEY_VALUES = 200;
/** Types whose values have the same text in DuckDB and Spark. */
const PLAIN_TYPE = /^(varchar|string|u?(tiny|small|big)?int(eger)?)$/i;
const DIFFERENCES = "daybook_differences";

/** The column that says how many copies of a row come, or with a minus go. */
export const SIGN = "daybook_sign";

export interface Differences {
  /** It narrows the commit, and the loads that read the table. */
  change: Change;
  counts: Counts;
  /** For each hour or day, what becomes of the rows that it has. */
  steps: (TimeRange & Counts)[];
}

/** A change that may have reached any row. */
export function everythingIn({ time }: Pick<Shape, "time">): Change {
  return {
    ranges: [ALL_TIME],
    keys: {},
    time: time && { column: foldName(time.name), kind: time.kind, zone: time.zone },
  };
}

/** `rows` is a subquery for the rows that come and go, with a `SIGN`. */
export async function findDifferences(rows: string, batch: Batch): Promise<Differences> {
  const { session, dialect, time, keys } = batch;
  const kept = [
    ...keys.map((key, at) => `${comparable(key, "s", dialect)} AS k${at}`),
    `${time?.step("s", dialect) ?? "''"} AS step`,
  ];
  await (
    await session.prepare({ sql: `SELECT ${kept.join(", ")}, ${SIGN} FROM ${rows} s`, dialect })
  ).keepAs(DIFFERENCES);

  // A key is counted where its old row was. The last part lists each step, also those to which a key only moves.
  const counted = await session.rows(`
    SELECT CAST(step AS STRING), sum(greatest(plus - minus, 0)), sum(least(plus, minus)), sum(greatest(minus - plus, 0)) FROM (
      SELECT coalesce(max(CASE WHEN ${SIGN} < 0 THEN step END), max(step)) AS step,
        sum(greatest(${SIGN}, 0)) AS plus, sum(greatest(-${SIGN}, 0)) AS minus
      FROM ${DIFFERENCES} WHERE EXISTS (SELECT 1 FROM ${DIFFERENCES} WHERE ${SIGN} < 0)
      GROUP BY ${keys.map((_, at) => `k${at}`).join(", ") || "step"}
      UNION ALL SELECT step, CASE WHEN min(min(${SIGN})) OVER () < 0 THEN 0 ELSE sum(${SIGN}) END, 0 FROM ${DIFFERENCES} GROUP BY step
    ) s GROUP BY step`);
  const steps = counted.map(([step, added, changed, deleted]) => ({
    ...((step && time?.spanOf(step)) || ALL_TIME),
    ...{ added: Number(added), changed: Number(changed), deleted: Number(deleted) },
  }));

  const all = joinRanges(steps);
  const isExact = !!time && counted.every(([step]) => step) && all.length <= MOST_RANGES;
  const change: Change = { ...everythingIn(batch), ranges: joinRanges(all, MOST_RANGES), isExact };
  for (const [at, { name, type }] of keys.entries()) {
    if (steps.length === 0 || name === time?.name || !PLAIN_TYPE.test(type)) continue;
    const values = await session.rows(
      `SELECT DISTINCT k${at} FROM ${DIFFERENCES} LIMIT ${MOST_KEY_VALUES + 1}`,
    );
    if (values.length <= MOST_KEY_VALUES)
      change.keys[foldName(name)] = values.map(([value]) => value ?? null);
  }
  return { change, steps, counts: steps.reduce<Counts>(addCounts, NO_COUNTS) };
}
