import { type Published, savePublication } from "../job-db/publications.ts";
import { type Attempt, JobError, type Outcome } from "../job-kind/job-kind.ts";
import type { ExportJobOptions } from "./export-options.ts";
import type { Publication } from "./publish.ts";

interface EmptyPeriod {
  publications: Publication[];
  /** The date's record before this attempt, and the one that it would write. */
  before: Published | undefined;
  record: Published;
}

/** Ends an attempt whose query gave no rows. The period is watched all the same, since its data may yet arrive. */
export async function endEmpty(
  { publications, before, record }: EmptyPeriod,
  { on_empty }: ExportJobOptions,
  { run, notes }: Attempt,
): Promise<Outcome> {
  if (on_empty === "fail") {
    const finding =
      'the query gave no rows and options.on_empty is "fail"; check that the period\'s data has arrived';
    throw new JobError("CHECK_DATA", Object.assign(new Error(finding), { code: "EMPTY_RESULT" }));
  }
  const files = (await Promise.all(publications.map((each) => each.findFile()))).filter(
    (file) => file !== undefined,
  );
  if (files.length === 0) await savePublication(run.database, record);
  else {
    notes.warnings.push(
      `the earlier file still stands: ${files.join(" and ")}; if no rows is right, delete it or set options.on_empty to "header", and run again`,
    );
    if (run.restates && before?.report?.rows && !before.stale_since)
      await savePublication(run.database, { ...before, stale_since: record.checked_at, changed_tables: [] });
  }
  const message = "the query gave no rows; nothing was published";
  return { status: "empty", operation: "EXECUTE_SQL", message, rows: 0 };
}
