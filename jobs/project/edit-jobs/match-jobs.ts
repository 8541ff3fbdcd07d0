// Which row each job of a file stands for. Ids differ between databases, so a file has none, and jobs go by name.
import { UsageError } from "../../../config/errors.ts";
import { type Edit, jobOf, type StoredJob, type Values } from "../../job-db/job-table.ts";
import { isExport, type Job, jobName } from "../../job-db/jobs.ts";
import { defaultsFor, isSame } from "./column-values.ts";

/** Jobs can share a name: a daily and a monthly report, or a job and its disabled predecessor. The closest pair first. */
const LIKENESSES = [
  ({ jobType, kind, isActive, sqlPath }: Job) => [jobType, kind, isActive, sqlPath],
  ({ jobType, kind, isActive }: Job) => [jobType, kind, isActive],
  ({ jobType, kind }: Job) => [jobType, kind],
];

/** Only a file that holds all the jobs shows that one has changed its type or kind, and is not a second of that name. */
const BY_NAME_ALONE = () => [];

/** The edits that make the table say what the file says, and the rows that the file lacks. */
export function matchJobs(
  entries: Values[],
  rows: StoredJob[],
  prune: boolean,
): { edits: Edit[]; others: StoredJob[] } {
  const wanted = entries.map((entry) => ({ entry, job: jobOf({ ...defaultsFor(entry), ...entry }) }));
  const matches = new Map<Values, StoredJob>();
  const left = new Set(rows);
  for (const likeness of prune ? [...LIKENESSES, BY_NAME_ALONE] : LIKENESSES) {
    const keyOf = (job: Job) => JSON.stringify([isExport(job), jobName(job).normalize(), likeness(job)]);
    const byKey = new Map<string, StoredJob[]>();
    for (const row of left) byKey.set(keyOf(row.job), [...(byKey.get(keyOf(row.job)) ?? []), row]);
    const taken: StoredJob[] = [];
    for (const { entry, job } of wanted) {
      const row = !matches.has(entry) && byKey.get(keyOf(job))?.shift();
      if (!row) continue;
      matches.set(entry, row);
      left.delete(row);
      taken.push(row);
    }
    const unsure = taken.find(({ job }) => byKey.get(keyOf(job))?.length);
    if (unsure && !prune)
      throw new UsageError(
        `nothing was changed: the file's "${jobName(unsure.job)}" could be job ${unsure.job.id} or job ${byKey.get(keyOf(unsure.job))?.[0]?.job.id}; list both, as "daybook jobs export" does, or remove one`,
      );
  }
  const edits = entries.map((entry) => ({
    row: matches.get(entry),
    values: withDefaults(entry, matches.get(entry)),
  }));
  return { edits, others: [...left] };
}

/** Leaving out one of Daybook's columns resets it. A user's own column that is left out keeps its value. */
function withDefaults(entry: Values, row: StoredJob | undefined): Values {
  const changesJob = ([name, value]: [string, unknown]) =>
    !row || !isSame(jobOf({ ...row.values, [name]: value }), jobOf(row.values));
  const values = { ...Object.fromEntries(Object.entries(defaultsFor(entry)).filter(changesJob)), ...entry };
  // An editor may store "á" as two characters. That looks the same, and must not move the job to another folder.
  for (const name of ["table_name", "schema_name"]) {
    const [given, stored] = [values[name], row?.values[name]];
    if (typeof given === "string" && typeof stored === "string" && given.normalize() === stored.normalize())
      values[name] = stored;
  }
  return values;
}
