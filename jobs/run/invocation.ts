import { messageOf } from "../../config/errors.ts";
import type { Logger } from "../../config/logger.ts";
import { addDays, type IsoDate, parseDate, todayIn } from "../calendar/dates.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { type Resources, withResources } from "../support/resources.ts";

/** What a command or a library call has before anything is opened. */
export interface Invocation extends Pick<
  RunContext,
  "id" | "now" | "settings" | "logger" | "signal" | "load"
> {
  /** Called when the job table is empty. True if it has added jobs. */
  onNoJobs(run: RunContext): Promise<boolean>;
}

/** The given date, or else yesterday in the business zone. */
export function inputDate(
  given: string | undefined,
  { settings, now }: Pick<Invocation, "settings" | "now">,
): IsoDate {
  return given === undefined ? addDays(todayIn(settings.zone, now), -1) : parseDate(given);
}

/** Does work that opens things, and closes them all after it. */
export function withCleanUp<T>(logger: Logger, work: (resources: Resources) => Promise<T>): Promise<T> {
  return withResources((error) => logger.warn(`could not clean up: ${messageOf(error)}`), work);
}
