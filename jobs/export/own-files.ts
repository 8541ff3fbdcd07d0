import { ownMarker } from "./marker.ts";
import { MARKER } from "./output-path.ts";

/** Spark's parts, its unfinished work, and the checksums that Hadoop keeps beside each file. */
const SPARKS = /^(part-\d{5}|_temporary\/|_(started|committed)_\d|\.[^/]*\.crc$)/;

/**
 * Tells the files of a date folder that Daybook or Spark wrote from those that people saved there, by their names within
 * the folder. Without a marker of Daybook's to name the report, it is the job's own file or a runner's CSV.
 */
export function ownFiles(
  { table, extension }: { table: string; extension: string },
  markerText: string | undefined,
): (name: string) => boolean {
  const named = ownMarker(markerText)?.file;
  const reports = named ? [named] : [extension, "csv"].map((ending) => `${table}.${ending}`);
  return (name) => name === MARKER || reports.includes(name) || SPARKS.test(name);
}
