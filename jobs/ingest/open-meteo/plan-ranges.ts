import { calendarDay, instantAt } from "../../calendar/dates.ts";
import { utcInstant } from "../../calendar/period.ts";
import {
  ALL_TIME,
  describeRange,
  type Instant,
  instantOf,
  type TimeRange,
} from "../../calendar/time-range.ts";
import type { Attempt } from "../../job-kind/job-kind.ts";
import type { LoadFlags } from "../../job-kind/load-flags.ts";
import type { LakeTable } from "../../table-writer/lake-table.ts";
import { columnsOf, watermarkOf } from "../../table-writer/read-table.ts";
import { TimeColumn } from "../../table-writer/time-column.ts";
import type { Location } from "../locations.ts";
import type { HourlyJob } from "./hourly-job.ts";

/** The time range to fetch for one location. */
export interface LocationRange extends TimeRange {
  location: Location;
}

interface Planning {
  job: HourlyJob;
  flags: LoadFlags;
  table: LakeTable;
  attempt: Attempt;
}

const FIRST_RUN_DAYS = 7;
const MOST_UNCONFIRMED_DAYS = 31;

export async function planRanges(locations: Location[], planning: Planning): Promise<LocationRange[]> {
  const { job, flags, attempt } = planning;
  // Stop after the current hour: the air-quality API returns forecasts for later ones.
  const afterThisHour = instantOf(instantAt(attempt.run.now.getTime()).startOf("hour").plus({ hours: 1 }));
  const end = earlier(flags.end ?? ALL_TIME.end, afterThisHour);
  const beginning = flags.start ?? job.earliestStart ?? instantOf(calendarDay(job.dataset.firstDay));

  if (flags.mode === "full" || ((flags.start ?? flags.end) && !flags.updateFromDb)) {
    if (!job.earliestStart) await confirmIfLong({ start: beginning, end }, "no --start is given", planning);
    return locations.map((location) => ({ location, start: beginning, end }));
  }

  const starts = await lookBackStarts(locations, planning);
  const newIds = locations.filter(({ id }) => !starts.has(id)).map(({ id }) => id);
  const start = flags.updateFromDb || job.earliestStart ? beginning : firstRunStart(attempt);
  if (newIds.length > 0) {
    const finding = `${planning.table.name.id} has no rows for ${newIds.join(", ")}`;
    if (flags.updateFromDb) await confirmIfLong({ start, end }, finding, planning);
    attempt.run.logger.info(
      `${finding}, so starting at ${start} UTC; "daybook load --start DATE" fetches earlier days`,
    );
  }
  return locations.map((location) => ({ location, start: starts.get(location.id) ?? start, end }));
}

/** Cuts the ranges into chunks in time order, so a failed run can resume from each location's watermark. */
export function cutChunks(ranges: LocationRange[], days: number): LocationRange[][] {
  const chunks: LocationRange[][] = [];
  let left = ranges.filter(({ start, end }) => start < end);
  while (left.length > 0) {
    const first = left.map(({ start }) => start).reduce(earlier);
    const cut = instantOf(utcInstant(first.slice(0, 19)).startOf("day").plus({ days }));
    chunks.push(
      left.filter(({ start }) => start < cut).map((each) => ({ ...each, end: earlier(each.end, cut) })),
    );
    left = left
      .filter(({ end }) => end > cut)
      .map((each) => (each.start < cut ? { ...each, start: cut } : each));
  }
  return chunks;
}

/** Where to resume each location that has rows: its watermark minus the look-back. */
function lookBackStarts(locations: Location[], { job, table, attempt }: Planning) {
  return table.read(async (session) => {
    const starts = new Map<string, Instant>();
    const columns = await columnsOf(table.name, session);
    if (!columns) return starts;
    const time = new TimeColumn("ts", columns);
    const floor = instantOf(calendarDay(job.dataset.firstDay));
    for (const { id } of locations) {
      const latest = await watermarkOf(table.name, session, {
        time,
        now: attempt.run.now,
        only: { location_id: [id] },
      });
      if (!latest) continue;
      const start = instantOf(latest.minus({ hours: job.lookbackHours }));
      // Do not look back before `firstDay`, which the service may refuse, unless the watermark is earlier.
      starts.set(id, start < floor ? earlier(floor, instantOf(latest)) : start);
    }
    return starts;
  });
}

/** A first run fetches only the last few days, because under cron nobody can confirm a long fetch. */
function firstRunStart({ run }: Attempt): Instant {
  return instantOf(
    instantAt(run.now.getTime(), run.settings.zone).startOf("day").minus({ days: FIRST_RUN_DAYS }),
  );
}

async function confirmIfLong(range: TimeRange, why: string, { flags, attempt }: Planning): Promise<void> {
  const [start, end] = [utcInstant(range.start.slice(0, 19)), utcInstant(range.end.slice(0, 19))];
  const days = Math.ceil(end.diff(start, "days").days);
  if (days <= MOST_UNCONFIRMED_DAYS || flags.yes || flags.start) return;
  const warning = `${why}, so this would fetch ${days} days, ${describeRange(range)}`;
  if (await attempt.run.load?.confirm?.(warning)) return;
  const message = `${warning}; add --yes to go ahead, or give a later --start`;
  throw Object.assign(new Error(message), { code: "NOT_CONFIRMED" });
}

function earlier(a: Instant, b: Instant): Instant {
  return a < b ? a : b;
}
