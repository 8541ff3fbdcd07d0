import { addDays, calendarDay, isoDate } from "../calendar/dates.ts";
import { type Period, periodOf, periodsBetween, UNITS } from "../calendar/period.ts";
import type { Job } from "../job-db/jobs.ts";
import { lastGoodPeriod, periodStandings, type Standing } from "../job-db/log-history.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { byPeriod } from "./plan.ts";
import { periodsToSend } from "./unsent.ts";

/** The gaps among the last `CATCH_UP_LIMIT` periods before `current`: those that were missed, empty, failed, run early or not sent. */
export async function gapsBefore(current: Period, jobs: Job[], run: RunContext) {
  const { database, settings } = run;
  const { jobType, startDate, zone } = current;
  const between = (from: string, before: string) => periodsBetween(jobType, from, addDays(before, -1), zone);
  const limit = calendarDay(startDate).minus({ [UNITS[jobType]]: settings.catchUpLimit });
  const oldest = limit.year < 1000 ? "1000-01-01" : isoDate(limit);
  const window = jobs.length > 0 ? between(oldest, startDate) : [];
  const gaps: { job: Job; period: Period; standing?: Standing }[] = [];
  const remarks: string[] = [];

  for (const job of jobs) {
    const earlier = await lastGoodPeriod(database, job, oldest);
    const standings = await periodStandings(database, job, earlier ?? oldest, addDays(startDate, -1));
    // The periods from before a job first ran well are no gaps, unless it tried them.
    const [firstGood] = earlier
      ? [earlier]
      : [...standings].flatMap(([start, standing]) => (standing === "failed" ? [] : start)).sort();
    for (const period of window) {
      const standing = standings.get(period.startDate);
      if (standing ? standing !== "done" : firstGood && period.startDate > firstGood)
        gaps.push({ job, period, standing });
    }

    // Told once: the next run finds that the job has run well since.
    const hasRunSince = [...standings].some(([start, standing]) => start >= oldest && standing !== "failed");
    if (!earlier || hasRunSince) continue;
    const from =
      standings.get(earlier) === "early" ? earlier : addDays(periodOf(jobType, earlier, zone).endDate, 1);
    const { length } = between(from, oldest);
    if (length === 0) continue;
    remarks.push(
      `${job.tableName} missed ${length} more period(s) than CATCH_UP_LIMIT allows; to fill them, run: ` +
        `daybook backfill ${jobType} --from ${from} --to ${addDays(oldest, -1)}`,
    );
  }
  const unsent = await periodsToSend(
    jobs,
    { from: oldest, to: addDays(startDate, -1), which: "failed" },
    run,
  );
  if (unsent.length > 0) remarks.unshift(`${unsent.length} job period(s) had a file left to send`);
  return {
    batches: byPeriod([...gaps, ...unsent], run.jobs),
    unsent,
    remarks: [...retryRemarks(gaps.map(({ standing }) => standing)), ...remarks],
  };
}

/** Says how many of the periods to run have been tried before. */
export function retryRemarks(standings: (Standing | undefined)[]): string[] {
  const words = { empty: "had no rows", failed: "had failed", early: "had run before their end" };
  const counts = Object.entries(words).flatMap(([standing, text]) => {
    const { length } = standings.filter((each) => each === standing);
    return length > 0 ? `${length} that ${text}` : [];
  });
  return counts.length > 0 ? [`job period(s) tried again: ${counts.join(", ")}`] : [];
}
