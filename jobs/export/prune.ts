import type { Settings } from "../../config/settings.ts";
import { addDays, dateOfFolder, type IsoDate } from "../calendar/dates.ts";
import type { JobType } from "../calendar/period.ts";
import type { Database } from "../job-db/database.ts";
import { tryLock } from "../job-db/locks.ts";
import type { ExportJobOptions } from "./export-options.ts";
import { otherOwner, readMarkerText } from "./marker.ts";
import { lockName, MARKER, type Place } from "./output-path.ts";

export interface Retention {
  table: string;
  jobType: JobType;
  /** The latest date to delete. `undefined` deletes nothing. */
  cutoff: IsoDate | undefined;
  /** Folders to keep whatever their date, as `{table}/{date}/`. */
  spared: ReadonlySet<string>;
}

export function daysKept({ name }: Place, options: ExportJobOptions, settings: Settings): number {
  return name === "store" ? options.retention_days : settings.localRetentionDays;
}

/** The latest date to delete. Counts back from today at most, so a future date cannot empty the store. */
export function cutoffOf(inputDate: IsoDate, today: IsoDate, retentionDays: number): IsoDate | undefined {
  return retentionDays === 0 ? undefined : addDays(inputDate < today ? inputDate : today, -retentionDays);
}

/** Deletes a table's date folders up to the cutoff, and returns their names. */
export async function prune(place: Place, retention: Retention, database: Database): Promise<string[]> {
  const { table, jobType, cutoff, spared } = retention;
  if (!cutoff) return [];
  const pruned: string[] = [];
  for (const name of await place.store.listFolders(`${place.prefix}${table}/`)) {
    const date = dateOfFolder(name);
    const folder = `${table}/${name}/`;
    if (!date || date > cutoff || spared.has(folder)) continue;

    // A folder that another run is publishing is left for the next prune.
    const lock = await tryLock(database, lockName(table, date));
    if (!lock) continue;
    try {
      if (otherOwner(await readMarkerText(place, folder), jobType)) continue;
      if (await removeFolder(place, folder)) pruned.push(name);
    } finally {
      await lock.close();
    }
  }
  return pruned;
}

async function removeFolder({ store, prefix }: Place, folder: string): Promise<boolean> {
  const keys = await store.listKeys(prefix + folder);
  const marker = prefix + folder + MARKER;
  // Delete the marker first, so that a crash cannot leave `_SUCCESS` without its file.
  await store.remove(keys.filter((key) => key === marker));
  await store.remove(keys.filter((key) => key !== marker));
  return keys.length > 0;
}
