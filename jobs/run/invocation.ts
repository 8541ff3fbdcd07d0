import { addDays, type IsoDate, parseDate, todayIn } from "../calendar/dates.ts";
import type { RunContext } from "../job-kind/job-kind.ts";

/** The context of a command or library call, before the database, store and engines are opened. */
export interface Invocation extends Pick<
  RunContext,
  "id" | "now" | "settings" | "logger" | "signal" | "load"
> {
  /** Called when the job table is empty. Returns true if it added jobs. */
  onNoJobs?(run: RunContext): Promise<boolean>;
}

/** The given date, or else yesterday in the business zone. */
export function inputDate(
  given: string | undefined,
  { settings, now }: Pick<Invocation, "settings" | "now">,
): IsoDate {
  return given === undefined ? addDays(todayIn(settings.zone, now), -1) : parseDate(given);
}
