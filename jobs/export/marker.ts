import { findJobType, type JobType, UNITS } from "../calendar/job-type.ts";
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
  file: string;
  /** Snapshot id by Iceberg table. */
  snapshots: Record<string, string>;
}

export function markerText(marker: Marker): string {
  return `${JSON.stringify(marker, null, 2)}\n`;
}

/** Spark's `_SUCCESS` is empty, and so says nothing. */
export function parseMarker(text: string | undefined): Partial<Marker> {
  try {
    const marker: unknown = JSON.parse(text ?? "");
    return isRecord(marker) ? marker : {};
  } catch {
    return {};
  }
}

export function readMarkerText({ store, prefix }: Place, folder: string): Promise<string | undefined> {
  return store.getText(prefix + folder + MARKER);
}

/** The job type that a marker names, if that is not this one. */
export function otherOwner(text: string | undefined, jobType: JobType): string | undefined {
  const owner = findJobType(parseMarker(text).job_type ?? "");
  return owner && owner !== jobType ? UNITS[owner] : undefined;
}
