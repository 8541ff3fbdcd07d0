// The files that `compare --against` takes for an earlier runner's report.
import { createReadStream } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { COMPAT } from "../../config/compat.ts";
import { ignoring } from "../../config/errors.ts";
import { calendarDay } from "../calendar/dates.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import { digestOf } from "../object-store/growing-file.ts";
import type { ExportJobOptions } from "./export-options.ts";
import { fileNameOf } from "./file-name.ts";
import { filesOf, ownMarker } from "./marker.ts";
import { MARKER } from "./output-path.ts";

export interface OldFiles {
  /** The date folders that were searched. */
  folders: string[];
  paths: string[];
  areSplit: boolean;
  /** Whether Daybook wrote them, so that they say nothing of an earlier runner. */
  areDaybooks: boolean;
  /** Other files there that could be the report too. */
  passedOver: string[];
}

/** The CSV files of the job's own names, the runner's merged file, or Spark's parts in their order. */
export async function findOldFiles(
  root: string,
  options: ExportJobOptions,
  { job, period }: Attempt,
): Promise<OldFiles> {
  const own = fileNameOf({ ...options, extension: "csv" }, job.tableName, period);
  const around = own.split("{key}");
  const isOwn = (name: string) =>
    options.split_by ? name.startsWith(around[0] ?? "") && name.endsWith(around.at(-1) ?? "") : name === own;
  const isMerged = (name: string) => name === `${job.tableName}.csv`;
  const isPart = (name: string) => /^part-.*\.csv$/.test(name);
  const kinds = options.split_by ? [isMerged, isPart, isOwn] : [isOwn, isMerged, isPart];
  const folders = [COMPAT.spark, COMPAT.none].map(({ dateFolder }) =>
    join(root, job.tableName, calendarDay(period.date).toFormat(dateFolder)),
  );

  const found: { paths: string[]; areSplit: boolean }[] = [];
  for (const folder of folders) {
    const names = ((await readdir(folder).catch(ignoring("ENOENT"))) ?? []).sort();
    for (const kind of kinds.filter((each) => names.some(each)))
      found.push({ paths: names.filter(kind).map((name) => join(folder, name)), areSplit: kind === isOwn });
  }
  const { paths, areSplit } = found[0] ?? { paths: [], areSplit: false };
  const passedOver = [...new Set(found.flatMap((each) => each.paths))].filter(
    (path) => !paths.includes(path),
  );
  return { folders, paths, areSplit, areDaybooks: await isDaybooks(paths[0]), passedOver };
}

/** Goes by the checksum in `_SUCCESS`, since the other runner may have replaced the file and left the marker. */
async function isDaybooks(path: string | undefined): Promise<boolean> {
  if (!path) return false;
  const marker = ownMarker(await readFile(join(dirname(path), MARKER), "utf8").catch(ignoring("ENOENT")));
  const marked = marker && filesOf(marker).find(({ file }) => file === basename(path));
  return marked !== undefined && marked.sha256 === (await digestOf(createReadStream(path))).sha256;
}
