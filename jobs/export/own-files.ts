// Which files of a date folder Daybook or Spark wrote, and which people saved there.
import { emptyMarkerOf, filesOf, ownMarker } from "./marker.ts";
import { MARKER, type Place } from "./output-path.ts";

/**
 * A list of names that stands in a folder while files other than `presumedReports` are uploaded, swapped or pruned.
 * After a kill there may be no marker, and then nothing else says which files are Daybook's.
 */
export const PENDING = "_PENDING";

/** Spark's parts, its unfinished work, and the checksums that Hadoop keeps beside each file. */
const SPARKS = /^(part-\d{5}|_temporary\/|_(started|committed)_\d|\.[^/]*\.crc$)/;

export interface FolderListing {
  /** Every name within the folder. */
  all: string[];
  /** Those of `all` that are reports or Spark's leftovers. */
  own: string[];
  /** Those of `all` that are a `MIRROR_MARKER`: today's, or the one that the folder was published with. */
  emptyMarkers: string[];
  /** Those with such a name that are not empty. They may be people's files, so they are never replaced or removed. */
  markersWithText: string[];
  pending: string[] | undefined;
}

/**
 * The names that count as reports with no marker or `_PENDING` to say so: the job's usual one, and a runner's CSV.
 * Not `{table}.xlsx`, which is what a reader calls a workbook of their own.
 */
export function presumedReports({ table, extension }: { table: string; extension: string }): string[] {
  return [extension, "csv"].filter((each) => each !== "xlsx").map((ending) => `${table}.${ending}`);
}

export async function listFolder(
  place: Place,
  folder: string,
  job: { table: string; extension: string },
  markerText: string | undefined,
): Promise<FolderListing> {
  const prefix = place.prefix + folder;
  const all = (await place.store.listKeys(prefix)).map((key) => key.slice(prefix.length));
  const pending = all.includes(PENDING) ? await readPending(place, folder) : undefined;
  const marker = ownMarker(markerText);
  const named = marker ? filesOf(marker).map(({ file }) => file) : (pending ?? presumedReports(job));
  const [emptyMarkers, markersWithText]: [string[], string[]] = [[], []];
  for (const name of all)
    if ([place.emptyMarker, emptyMarkerOf(place, markerText)].includes(name))
      ((await isEmpty(place, folder + name)) ? emptyMarkers : markersWithText).push(name);
  const isMarker = (name: string) => name === MARKER || emptyMarkers.includes(name);
  const own = all.filter((name) => !isMarker(name) && (named.includes(name) || SPARKS.test(name)));
  return { all, own, emptyMarkers, markersWithText, pending };
}

/** False for a file that cannot be read, since it may hold anything. */
export async function isEmpty({ store, prefix }: Place, path: string): Promise<boolean> {
  try {
    for await (const chunk of store.read(prefix + path)) if (chunk.length > 0) return false;
    return true;
  } catch {
    return false;
  }
}

export async function readPending({ store, prefix }: Place, folder: string): Promise<string[] | undefined> {
  // No name holds a line break.
  return (await store.getText(prefix + folder + PENDING))?.split("\n").filter(Boolean);
}

export function writePending({ store, prefix }: Place, folder: string, names: string[]): Promise<void> {
  return store.putText(prefix + folder + PENDING, [...new Set(names)].map((name) => `${name}\n`).join(""));
}
