// A job's options with their defaults, for `jobs show`.
import type { Settings } from "../../config/settings.ts";
import type { Period } from "../calendar/period.ts";
import { exportOptions } from "../export/export-options.ts";
import { csvOptions } from "../ingest/csv/csv-options.ts";
import { AIR_QUALITY, WEATHER } from "../ingest/open-meteo/datasets.ts";
import { readJob } from "../ingest/open-meteo/hourly-job.ts";
import type { Job } from "../job-db/jobs.ts";
import { isRecord } from "../job-kind/options.ts";
import { dialectOf } from "../job-kind/render-job.ts";
import { loadOptions, viewOptions } from "../load/load-options.ts";
import { importKind, type KINDS } from "../run/kinds.ts";
import { isMap } from "./edit-jobs/column-values.ts";

type Options = Record<string, unknown>;

/** What each kind makes of a job's options. That holds the defaults, among other things. */
const RESOLVED: Record<keyof typeof KINDS, (given: Options, settings: Settings) => object> = {
  export(given, settings) {
    const options = exportOptions(given, settings);
    const lineEnd = options.csv.lineEnd === "\n" ? "lf" : "crlf";
    return { ...options, format: options.extension, csv: { ...options.csv, lineEnd } };
  },
  load: (given) => loadOptions(given),
  view: viewOptions,
  ingest(given) {
    if (given.source === "csv") return csvOptions(given);
    if (given.source === "locations") return { strategy: "upsert" };
    const job = readJob(given.source === "open-meteo-weather" ? WEATHER : AIR_QUALITY, given);
    return { ...job, strategy: job.request.strategy };
  },
};

/** The defaults that hold for a job whose options are valid, by their path, such as `csv.delimiter`. */
export async function optionDefaults(
  job: Job,
  period: Period,
  settings: Settings,
): Promise<[string, unknown][]> {
  const given = job.options as Options;
  const kind = await importKind(job.kind);
  const candidates = {
    engine: settings.engine,
    dialect: dialectOf(given, settings),
    template_language: settings.templateLanguage,
    catalog: "lake",
    ...RESOLVED[job.kind as keyof typeof KINDS](given, settings),
  };
  // Only the kind's schema knows which of these are options, so each is put to it.
  const isOption = (options: Options) => {
    try {
      return Boolean(kind.plan({ ...job, options }, period, settings));
    } catch {
      return false;
    }
  };
  return leavesOf(candidates).flatMap(([path, value]) => {
    const names = path.map((name) => name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`));
    const options = withDefault(given, names, value);
    return options && isOption(options) ? [[names.join("."), value]] : [];
  });
}

/** Each value of nested objects, with the keys that lead to it. A list is one value. */
export function leavesOf(value: unknown, path: string[] = []): [string[], unknown][] {
  if (value === undefined) return [];
  if (!isMap(value)) return [[path, value]];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, [...path, key]));
}

/** `undefined` if the job has set this option itself. */
function withDefault(given: unknown, [name = "", ...rest]: string[], value: unknown): Options | undefined {
  if (!isRecord(given)) return undefined;
  if (rest.length === 0) return name in given ? undefined : { ...given, [name]: value };
  // What lies under `vars` is the user's, in the user's spelling.
  const inner = name !== "vars" && withDefault(given[name] ?? {}, rest, value);
  return inner ? { ...given, [name]: inner } : undefined;
}
