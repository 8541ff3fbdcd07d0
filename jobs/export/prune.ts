import { basename } from "node:path";
import type { Settings } from "../../config/settings.ts";
import { addDays, dateOfFolder, type IsoDate, todayIn } from "../calendar/dates.ts";
import { type JobType, periodOf, progressOf } from "../calendar/period.ts";
import type { Database } from "../job-db/database.ts";
import { tryLock } from "../job-db/locks.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import type { ExportJobOptions } from "./export-options.ts";
import { otherOwner, ownMarker, parseMarker, readMarkerText } from "./marker.ts";
import { lockName, MARKER, type Place } from "./output-path.ts";
import { isEmpty, listFolder, PENDING, presumedReports, writePending } from "./own-files.ts";

/** `_DONE`, `READY`, `sales.ok`: what other runners call the file that says that a folder is whole. */
const LOOKS_LIKE_MARKER = /^_|^(.*\.)?(done|ready|ok|success|completed?|finished|flag)(\.txt)?$/i;

export interface Retention {
  table: string;
  extension: string;
  jobType: JobType;
  /** The latest date to delete. `undefined` deletes nothing. */
  cutoff: IsoDate | undefined;
  /** Folders to keep whatever their date, as `{table}/{date}/`. */
  spared: ReadonlySet<string>;
  /** So many of the periods that ended before `today` are kept too. */
  keepLast: number;
  today: IsoDate;
}

export function daysKept({ name }: Place, options: ExportJobOptions, settings: Settings): number {
  return name === "store" ? options.retention_days : settings.localRetentionDays;
}

/** The latest date to delete. Counts back from today at most, so a future date cannot empty the store. */
export function cutoffOf(inputDate: IsoDate, today: IsoDate, retentionDays: number): IsoDate | undefined {
  return retentionDays === 0 ? undefined : addDays(inputDate < today ? inputDate : today, -retentionDays);
}

/** How a scheduled run for a period prunes one place. */
export function retentionOf(
  place: Place,
  options: ExportJobOptions,
  { job, period, run }: Attempt,
): Retention {
  const { settings, now, published } = run;
  const today = todayIn(settings.zone, now);
  const progress = progressOf(period, now);
  return {
    table: job.tableName,
    extension: options.extension,
    jobType: period.jobType,
    cutoff:
      progress === "future" ? undefined : cutoffOf(period.date, today, daysKept(place, options, settings)),
    spared: published,
    // A period that is under way is no replacement for a finished one.
    keepLast: Math.max(options.keep_last, progress === "ended" ? 0 : 1),
    today,
  };
}

/** The names of the date folders that are due to go, oldest first. */
async function expiredFolders(place: Place, retention: Retention): Promise<string[]> {
  const { table, cutoff, spared } = retention;
  if (!cutoff) return [];
  const dated = (await place.store.listFolders(`${place.prefix}${table}/`))
    .map((name) => ({ name, date: dateOfFolder(name) ?? "" }))
    .filter(({ date }) => date)
    .sort((a, b) => a.date.localeCompare(b.date));
  const old = dated.filter(({ name, date }) => date <= cutoff && !spared.has(`${table}/${name}/`));
  const kept = old.length > 0 ? await lastFinished(dated, place, retention) : [];
  return old.map(({ name }) => name).filter((name) => !kept.includes(name));
}

/** The latest folder of each of the last `keepLast` finished periods. */
async function lastFinished(dated: { name: string; date: IsoDate }[], place: Place, retention: Retention) {
  const { table, jobType, keepLast, today } = retention;
  const periods = new Set<IsoDate>();
  const kept: string[] = [];
  for (const { name, date } of dated.toReversed()) {
    if (periods.size === keepLast) break;
    const { endDate } = periodOf(jobType, date, "UTC");
    if (endDate >= today || periods.has(endDate)) continue;
    const text = await readMarkerText(place, `${table}/${name}/`);
    if (parseMarker(text).complete === false || otherOwner(text, jobType)) continue;
    // Without a marker it may be whole or not, so it is kept but does not count.
    if (text !== undefined) periods.add(endDate);
    kept.push(name);
  }
  return kept;
}

/**
 * Deletes the folders that are due. `foreign` are those of them that Daybook had not written, and `leftMarkers` are
 * the paths of files that stay there and may be another runner's markers.
 */
export async function prune(place: Place, retention: Retention, database: Database) {
  const { table, jobType } = retention;
  const [pruned, foreign, leftMarkers]: [string[], string[], string[]] = [[], [], []];
  for (const name of await expiredFolders(place, retention)) {
    // A folder that another run is publishing is left for the next prune.
    const lock = await tryLock(database, lockName(table, dateOfFolder(name) ?? ""));
    if (!lock) continue;
    try {
      const marker = await readMarkerText(place, `${table}/${name}/`);
      if (otherOwner(marker, jobType) || !(await removeFolder(place, retention, name, marker))) continue;
      pruned.push(name);
      if (!ownMarker(marker)) foreign.push(name);
      if (place.name === "mirror") leftMarkers.push(...(await likelyMarkers(place, `${table}/${name}/`)));
    } finally {
      await lock.close();
    }
  }
  return { pruned, foreign, leftMarkers };
}

async function likelyMarkers(place: Place, folder: string): Promise<string[]> {
  const paths: string[] = [];
  for (const key of await place.store.listKeys(place.prefix + folder)) {
    const name = key.slice((place.prefix + folder).length);
    if (name.includes("/")) continue;
    if (name === place.emptyMarker || LOOKS_LIKE_MARKER.test(name) || (await isEmpty(place, folder + name)))
      paths.push(folder + name);
  }
  return paths;
}

export function describeLeftMarkers(paths: string[], { store, prefix, emptyMarker }: Place): string {
  const names = [...new Set(paths.map((path) => basename(path)))];
  const others = paths.length > 1 ? ` and ${paths.length - 1} more (${names.slice(0, 3).join(", ")})` : "";
  const unknown = names.find((name) => name !== emptyMarker);
  const advice = unknown
    ? `set MIRROR_MARKER=${unknown} to have it pruned with its data`
    : "MIRROR_MARKER is pruned only if it is empty";
  return `pruning left ${store.locate(prefix + (paths[0] ?? ""))}${others} with no data beside it; if that is a marker, delete it; ${advice}`;
}

/** The folders that a prune would delete, and that Daybook did not write. */
export async function foreignExpired(place: Place, retention: Retention): Promise<string[]> {
  const foreign: string[] = [];
  for (const name of await expiredFolders(place, retention)) {
    const marker = await readMarkerText(place, `${retention.table}/${name}/`);
    if (!ownMarker(marker) && (await dueIn(place, retention, name, marker)).names.length > 0)
      foreign.push(name);
  }
  return foreign;
}

/** `27 date folder(s) that Daybook did not write (20241201 to 20241227) from the store; …` */
export function describeForeign(names: string[], { name }: Place): string {
  const span = names.length === 1 ? names.join() : `${names[0]} to ${names.at(-1)}`;
  const setting = name === "store" ? "RETENTION_DAYS or options.retention_days" : "LOCAL_RETENTION_DAYS";
  return `${names.length} date folder(s) that Daybook did not write (${span}) from the ${name}; to keep more, raise ${setting}`;
}

async function removeFolder(
  place: Place,
  retention: Retention,
  name: string,
  markerText: string | undefined,
) {
  const { folder, names, own, emptyMarkers, pending } = await dueIn(place, retention, name, markerText);
  const remove = (some: string[]) => place.store.remove(some.map((each) => place.prefix + folder + each));
  // If this is cut short, the next prune of the mirror must still be able to tell the reports from people's files.
  const isUnusual = (each: string) => !presumedReports(retention).includes(each);
  const lists = place.name === "mirror" && ownMarker(markerText) !== undefined && own.some(isUnusual);
  if (lists) await writePending(place, folder, own);
  // Delete the markers first, so that a crash cannot leave one without its file.
  const markers = names.filter((each) => each === MARKER || emptyMarkers.includes(each));
  await remove(markers);
  await remove(names.filter((each) => !markers.includes(each) && each !== PENDING));
  if (lists || pending) await remove([PENDING]);
  return names.length > 0;
}

/** What a prune deletes from a date folder. People work in the mirror, so what they have saved there stays. */
async function dueIn(place: Place, retention: Retention, name: string, markerText: string | undefined) {
  const folder = `${retention.table}/${name}/`;
  const { all, own, emptyMarkers, pending } = await listFolder(place, folder, retention, markerText);
  const isDue = (each: string) =>
    place.name !== "mirror" || [MARKER, PENDING, ...emptyMarkers].includes(each) || own.includes(each);
  return { folder, names: all.filter(isDue), own, emptyMarkers, pending };
}
