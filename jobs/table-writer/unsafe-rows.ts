import { isAllTime } from "../calendar/time-range.ts";
import { RESULT } from "../job-kind/checks/offending-rows.ts";
import { JobError } from "../job-kind/job-kind.ts";
import { quoteName } from "../sql/quote.ts";
import type { Batch } from "./batch.ts";
import { nameList } from "./columns.ts";
import type { LakeName } from "./lake-name.ts";
import { hasRows } from "./read-table.ts";
import type { WriteRequest } from "./write-request.ts";

/** Whether the strategy leaves no row of its slices standing that the query does not give. */
export function replacesAll({ strategy, timeColumn }: WriteRequest): boolean {
  return strategy === "replace-range" || (!timeColumn && (strategy === "merge" || strategy === "overwrite"));
}

/** Throws on a NULL time, on duplicate upsert keys, or on an empty result that would wipe the table. */
export async function refuseUnsafeRows(
  batch: Batch,
  request: WriteRequest,
  existing: LakeName | undefined,
): Promise<void> {
  const { rows, withoutTime, time, slices, keys, latestBy, session, dialect } = batch;
  if (withoutTime > 0) {
    refuse(
      "NULL_TIME",
      `${withoutTime} row(s) have NULL in time_column "${time?.name}", so no later load could find them; correct them, or leave them out in the template`,
    );
  }

  const coversTable = slices.some((slice) => !slice.only && (!time || isAllTime(slice)));
  const wipes = async () =>
    request.strategy === "rebuild" ||
    (replacesAll(request) && coversTable && existing && hasRows(existing, session));
  if (rows === 0 && !request.force && (await wipes())) {
    refuse(
      "EMPTY_RESULT",
      "the query gave no rows, which would empty the whole table; check the source, or add --force if that is meant",
    );
  }

  if (request.strategy !== "upsert" || latestBy.length > 0 || batch.hasDistinctKeys) return;
  const names = nameList(keys, dialect);
  const asText = keys.map(({ name }) => `CAST(${quoteName(name, dialect)} AS STRING)`).join(", ");
  const [found] = await session.rows(
    `SELECT count(*) OVER (), ${asText} FROM (SELECT ${names} FROM ${RESULT} GROUP BY ${names} HAVING count(*) > 1) repeated
     ORDER BY ${names} LIMIT 1`,
  );
  if (!found) return;
  const [count, ...first] = found;
  // On a line of its own, since the webhook sends only the first and data should stay in the log.
  refuse(
    "DUPLICATE_KEYS",
    `${count} value(s) of the keys (${names}) occur more than once; set options.latest_by to the column that tells which row is newest\n` +
      `the first is ${first.map((value) => JSON.stringify(value)).join(", ")}`,
  );
}

export function refuse(code: string, message: string): never {
  throw new JobError("CHECK_DATA", Object.assign(new Error(message), { code }));
}
