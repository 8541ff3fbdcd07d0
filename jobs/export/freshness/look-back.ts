import { isDeepStrictEqual } from "node:util";
import { messageOf, throwIfFatal } from "../../../config/errors.ts";
import { todayIn } from "../../calendar/dates.ts";
import { type JobType, type Period, periodOf } from "../../calendar/period.ts";
import type { Job } from "../../job-db/jobs.ts";
import {
  forgetPublication,
  type Published,
  readPublications,
  saveFindings,
  type Scope,
} from "../../job-db/publications.ts";
import type { RunContext } from "../../job-kind/job-kind.ts";
import { withUnloggedAttempt } from "../../job-kind/unlogged-attempt.ts";
import { rerunAndCompare } from "./rerun.ts";
import { checkWatches, type Watch } from "./watch.ts";

/** One published date of an export. */
export interface PastPeriod {
  job: Job;
  period: Period;
  record: Published<Watch>;
}

export const mayDiffer = ({ stale_since, unwatched, is_pending }: Published) =>
  !!(stale_since ?? unwatched) || is_pending;

/** The published periods that have ended, less those that this run or a later one has dealt with. */
export async function pastPeriods(
  scopes: Scope[],
  { database, settings, now }: RunContext,
): Promise<PastPeriod[]> {
  const records = scopes.length > 0 ? await readPublications<Watch>(database, scopes) : [];
  const jobs = new Map(scopes.toReversed().map(({ job }) => [`${job.jobType}/${job.tableName}`, job]));
  return records.flatMap((record) => {
    const job = jobs.get(`${record.job_type}/${record.table_name}`);
    // A run that began later may have seen newer tables than this one has pinned.
    if (!job || record.period_end >= todayIn(settings.zone, now) || new Date(record.checked_at) >= now)
      return [];
    return { job, record, period: periodOf(record.job_type as JobType, record.input_date, settings.zone) };
  });
}

/**
 * Finds the periods whose data has changed, and records them as stale. Where the tables cannot say, the report is run
 * and compared with its file, unless `willRestate` says that this is about to happen anyway.
 */
export async function lookBack(
  past: PastPeriod[],
  willRestate: (each: PastPeriod) => boolean,
  run: RunContext,
) {
  const open = past.filter(({ record }) => !record.stale_since);
  const watches = open.flatMap(({ record }) => record.watches);
  const answers = watches.length > 0 ? await checkWatches(watches, run) : undefined;
  const [stale, unsure, saved]: [PastPeriod[], PastPeriod[], Published<Watch>[]] = [[], [], []];

  for (const each of open) {
    const { record } = each;
    const found = record.watches.flatMap((watch) => answers?.get(watch) ?? []);
    const tablesThatAre = (verdict: string) => [
      ...new Set(found.filter((answer) => answer.verdict === verdict).map(({ watch }) => watch.table)),
    ];
    const [changed, unclear] = [tablesThatAre("changed"), tablesThatAre("unsure")];
    let update: Partial<Published<Watch>> | undefined = { watches: found.map(({ watch }) => watch) };
    if (record.is_pending || (changed.length === 0 && unclear.length > 0)) {
      if (willRestate(each)) unsure.push(each);
      update = willRestate(each) ? undefined : await settle(each, [...changed, ...unclear], run);
    } else if (changed.length > 0) update = staleBy(changed, run);

    if (update?.stale_since) stale.push(each);
    const next = { ...record, ...update };
    if (!isDeepStrictEqual(next, record)) saved.push({ ...next, checked_at: new Date().toISOString() });
  }
  await saveFindings(run.database, saved);
  return { stale, unsure };
}

const staleBy = (changed_tables: string[], { now }: RunContext) => ({
  stale_since: now.toISOString(),
  changed_tables,
});

async function settle({ job, period, record }: PastPeriod, suspects: string[], run: RunContext) {
  try {
    const result = await withUnloggedAttempt({ job, period }, run, (attempt) =>
      rerunAndCompare(attempt, record),
    );
    if (result?.isSame) return { ...result.watched, is_pending: false };
    // The first attempt at the date ended before any file was in place. That is a failure, and the log has it.
    if (result && record.is_pending && !result.hasFile && !record.report)
      return void (await forgetPublication(run.database, record));
    return result && staleBy(suspects, run);
  } catch (error) {
    throwIfFatal(error, run.signal);
    run.logger.warn(`${job.tableName} ${period.date}: cannot tell whether it is stale: ${messageOf(error)}`);
    return undefined;
  }
}
