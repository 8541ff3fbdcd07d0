import type { Settings } from "../../config/settings.ts";
import { calendarDay, type IsoDate } from "../calendar/dates.ts";
import type { RunContext, Step } from "../job-kind/job-kind.ts";
import type { ObjectStore } from "../object-store/object-store.ts";

export const MARKER = "_SUCCESS";

/** Leaves room for the longest extension within the 255 bytes of a file name. */
const LONGEST_NAME_BYTES = 240;

/** Where one table's report for one date goes, below the store's prefix or the mirror's root. */
export interface OutputPath {
  table: string;
  date: IsoDate;
  extension: string;
  /** `{table}/{date}/` */
  folder: string;
  /** `{table}.csv`: the name of a report that has neither `file_name` nor `split_by`. */
  usualName: string;
}

export function outputPathOf(
  table: string,
  date: IsoDate,
  extension: string,
  settings: Settings,
): OutputPath {
  if (/^\.{0,2}$|[/\\\p{Cc}]/u.test(table) || Buffer.byteLength(table) > LONGEST_NAME_BYTES) {
    throw new Error(
      `table_name ${JSON.stringify(table)} cannot be a folder's name; it must not be empty, . or .., ` +
        `hold slashes or control characters, or be longer than ${LONGEST_NAME_BYTES} bytes`,
    );
  }
  const folder = `${table}/${calendarDay(date).toFormat(settings.compat.dateFolder)}/`;
  return { table, date, extension, folder, usualName: `${table}.${extension}` };
}

/** The lock that whoever publishes or prunes a table's date must hold. */
export function lockName(table: string, date: IsoDate): string {
  return `${table} for ${date}`;
}

/** The store or the mirror. Both are published and pruned in the same way. */
export interface Place {
  name: "store" | "mirror";
  store: ObjectStore;
  prefix: string;
  /** `MIRROR_MARKER`: an empty file that stands whenever `_SUCCESS` does, and only beside whole files. */
  emptyMarker?: string;
  /** The `operation_type` to log when staging or committing fails here. */
  steps: { stage: Step; commit: Step };
}

export function placesOf({ store, mirror, settings }: RunContext): [Place, Place] {
  const prefix = settings.outputPrefix;
  return [
    { name: "store", store, prefix, steps: { stage: "EXPORT_CSV", commit: "MERGE_FILES" } },
    {
      name: "mirror",
      store: mirror,
      prefix: "",
      emptyMarker: settings.mirrorMarker,
      steps: { stage: "SYNC_LOCAL", commit: "SYNC_LOCAL" },
    },
  ];
}
