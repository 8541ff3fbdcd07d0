import { FORMAT_NAMES } from "./export-options.ts";
import { ownMarker } from "./marker.ts";
import { MARKER } from "./output-path.ts";

/** Spark's parts, its unfinished work, and the checksums that Hadoop keeps beside each file. */
const SPARKS = /^(part-\d{5}|_temporary\/|_(started|committed)_\d|\.[^/]*\.crc$)/;

/**
 * Tells the files of a date folder that Daybook or Spark wrote from those that people saved there, by their names within
 * the folder. Without a marker of Daybook's to name the report, it is the table's name in any format.
 */
export function ownFiles(table: string, markerText: string | undefined): (name: string) => boolean {
  const named = ownMarker(markerText)?.file;
  const reports = named ? [named] : FORMAT_NAMES.map((ending) => `${table}.${ending}`);
  return (name) => name === MARKER || reports.includes(name) || SPARKS.test(name);
}
