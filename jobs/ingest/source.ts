import * as v from "valibot";
import { DIALECTS } from "../../config/compat.ts";
import { instantAt, sqlTimestamp } from "../calendar/dates.ts";
import { checksOption } from "../job-kind/checks/check-options.ts";
import type { Attempt, Outcome, RunContext } from "../job-kind/job-kind.ts";
import type { LoadFlags } from "../job-kind/load-flags.ts";
import { oneOf, wholeNumber } from "../job-kind/options.ts";
import type { LakeTable } from "../table-writer/lake-table.ts";
import { TABLE_OPTIONS } from "../table-writer/table-options.ts";
import { describeWritten, type WriteRequest, type Written } from "../table-writer/write-request.ts";

export type IngestType = "text" | "integer" | "number" | "date" | "timestamp";

export interface IngestColumn {
  name: string;
  type: IngestType;
}

/** One value for each field, as text that SQL can cast to its type. Times are UTC. */
export type Row = (string | null)[];

/** Where an ingest job's rows come from, once its options are read. */
export interface IngestSource {
  fields: IngestColumn[];
  request: WriteRequest;
  /** Validates the local files that `ingest` would read. Makes no network request. */
  check(attempt: Attempt): Promise<unknown>;
  ingest(attempt: Attempt): Promise<Outcome>;
}

/** The options of every source. */
export const SOURCE_OPTIONS = {
  source: v.string(),
  catalog: v.optional(v.string()),
  engine: v.optional(v.picklist(DIALECTS)),
  timeout_seconds: v.optional(wholeNumber(1, 7 * 86_400)),
  checks: checksOption,
  ...TABLE_OPTIONS,
};

export const strategyOption = v.optional(oneOf(["upsert", "replace-range"]), "upsert");

/** The strategy that the command asks for, or else the job's own. */
export function chooseStrategy(own: WriteRequest["strategy"], flags: LoadFlags, isNarrowed: boolean) {
  const { strategy, mode, start, end, only } = flags;
  if (!strategy) return own;
  if (strategy === "upsert" || strategy === "replace-range") return strategy;
  if (strategy === "overwrite" && mode === "full" && !(start ?? end ?? only) && !isNarrowed) return "rebuild";
  throw new Error(
    `an ingest cannot ${strategy} here; give --load-strategy upsert or replace-range, ` +
      'or rebuild the whole table with just "--mode full --load-strategy overwrite"',
  );
}

/** The last columns of an ingested table: where a row came from, and which run last changed it. */
export const LINEAGE: IngestColumn[] = [
  { name: "source", type: "text" },
  { name: "run_id", type: "text" },
  { name: "ingested_at", type: "timestamp" },
];

export const LINEAGE_NAMES = LINEAGE.map(({ name }) => name);

/** The values of `run_id` and `ingested_at`. */
export function runLineage({ id, now }: RunContext): [string, string] {
  return [id, sqlTimestamp(instantAt(now.getTime()))];
}

export function withLineage(rows: Row[], source: string, run: RunContext): Row[] {
  const lineage = [source, ...runLineage(run)];
  return rows.map((row) => row.concat(lineage));
}

export function outcomeOf(written: Written, facts: string[], table: LakeTable, { notes }: Attempt): Outcome {
  const { rows, changed, counts } = written;
  Object.assign(notes.details, { changed, counts });
  const location = table.name.id;
  const message = `ingested ${rows} row(s) into ${location} (${[...facts, describeWritten(written)].join("; ")})`;
  return { status: rows === 0 ? "empty" : "success", operation: "INGEST", message, rows, location };
}
