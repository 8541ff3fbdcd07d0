import type { Settings } from "../../config/settings.ts";
import { instantAt } from "../calendar/dates.ts";
import { type Database, writeState } from "./database.ts";

/** What SQL needs to tell which periods are due: the `clock` of migrations/0003_status.sql. */
export function clockOf({ zone, overdueAfterHours }: Settings, now: Date) {
  const { offset } = instantAt(now.getTime(), zone);
  return { zone, utc_offset_minutes: offset, overdue_after_hours: overdueAfterHours, now: now.toISOString() };
}

export type Clock = ReturnType<typeof clockOf>;

/** Saves the clock in `daybook_state`, because the SQL status views cannot read Daybook's settings. */
export function saveClock(database: Database, settings: Settings, now: Date): Promise<void> {
  return writeState(database, "clock", clockOf(settings, now));
}
