import { createHash } from "node:crypto";
import { findJobType, type JobType, UNITS } from "../calendar/period.ts";
import { isRecord } from "../job-kind/options.ts";
import { MARKER, type Place } from "./output-path.ts";

/** The content of `_SUCCESS`. */
export interface Marker {
  run_id: string;
  job_type: JobType;
  start_utc: string;
  end_utc: string;
  rows: number;
  bytes: number;
  sha256: string;
  columns: string[];
  /** Absent for a split report, which has `files`. Its `rows` and `bytes` are sums, and `sha256` is `checksumOf` them. */
  file?: string;
  files?: MarkedFile[];
  /** Snapshot id by Iceberg table. */
  snapshots: Record<string, string>;
  /** False if the period had not ended when the run began. Like `edition`, absent from the first release's markers. */
  complete?: boolean;
  edition?: number;
  /** `MIRROR_MARKER`, if it was set. It tells that file from people's once the setting has changed. */
  mirror_marker?: string;
}

/** One report file of a date folder. */
export interface MarkedFile extends Pick<Marker, "rows" | "bytes" | "sha256"> {
  file: string;
  /** Its value of `split_by`. Absent if the report is not split. */
  key?: string;
}

export function filesOf({ files, file = "", rows, bytes, sha256 }: Marker): MarkedFile[] {
  return files ?? [{ file, rows, bytes, sha256 }];
}

/** One checksum for the files of a split report: that of what `sha256sum` prints for them. */
export function checksumOf(files: Pick<MarkedFile, "file" | "sha256">[]): string {
  const lines = files.map(({ file, sha256 }) => `${sha256}  ${file}\n`);
  return createHash("sha256").update(lines.join("")).digest("hex");
}

export function markerText(marker: Marker): string {
  return `${JSON.stringify(marker, null, 2)}\n`;
}

/** Returns `{}` for a missing or unparsable marker, such as the empty `_SUCCESS` that Spark writes. */
export function parseMarker(text: string | undefined): Partial<Marker> {
  try {
    const marker: unknown = JSON.parse(text ?? "");
    return isRecord(marker) ? marker : {};
  } catch {
    return {};
  }
}

/** `undefined` unless Daybook wrote it. */
export function ownMarker(text: string | undefined): Marker | undefined {
  const marker = parseMarker(text);
  return typeof marker.sha256 === "string" ? (marker as Marker) : undefined;
}

/** The empty marker that stands beside this `_SUCCESS`, if it was written with one. */
export function emptyMarkerOf({ name }: Place, text: string | undefined): string | undefined {
  return name === "mirror" ? parseMarker(text).mirror_marker : undefined;
}

export function readMarkerText({ store, prefix }: Place, folder: string): Promise<string | undefined> {
  return store.getText(prefix + folder + MARKER);
}

/** The job type that wrote a marker, such as "month", if it differs from `jobType`. */
export function otherOwner(text: string | undefined, jobType: JobType): string | undefined {
  const owner = findJobType(parseMarker(text).job_type ?? "");
  return owner && owner !== jobType ? UNITS[owner] : undefined;
}
