// "yesterday" depends on the business zone, which is known only after the command line has been parsed.
import { todayIn } from "../calendar/dates.ts";
import { findDays, inputDateOf, parseDays } from "../calendar/named-days.ts";
import { findJobType, type JobType, type Period, periodOf } from "../calendar/period.ts";
import { type Instant, parseInstant } from "../calendar/time-range.ts";
import type { Invocation } from "../run/invocation.ts";

type Clock = Pick<Invocation, "settings" | "now">;

const today = ({ settings, now }: Clock) => todayIn(settings.zone, now);

export const daysOf = (text: string, clock: Clock) => parseDays(text, today(clock));

/** A job's period for a `[date]` argument. */
export function periodFor(jobType: JobType, date: string | undefined, clock: Clock): Period {
  return periodOf(jobType, inputDateOf(date ?? "yesterday", jobType, today(clock)), clock.settings.zone);
}

/** `--start` or `--end` of a load. A word or a period's name is read as if its date had been typed. */
export function instantFor(
  text: string | undefined,
  side: "start" | "end",
  clock: Clock,
): Instant | undefined {
  if (text === undefined) return undefined;
  const days = findDays(text, today(clock));
  return parseInstant(days?.[side === "start" ? "first" : "last"] ?? text, side);
}

/** Turns the arguments that mean the same in every command into plain dates: `--from`, `--to` and `<job_type> [date]`. */
export function withPlainDates<Args extends Record<string, unknown>>(args: Args, clock: Clock): Args {
  const { from, to, date, job_type } = args;
  const jobType = typeof job_type === "number" ? findJobType(job_type) : undefined;
  return {
    ...args,
    ...(typeof from === "string" && { from: daysOf(from, clock).first }),
    ...(typeof to === "string" && { to: daysOf(to, clock).last }),
    ...(typeof date === "string" && jobType && { date: inputDateOf(date, jobType, today(clock)) }),
  };
}
