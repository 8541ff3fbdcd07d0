import { joinRanges } from "../calendar/time-range.ts";
import type { Outcome } from "../job-kind/job-kind.ts";
import { describeSlice, type Slice } from "../table-writer/slices.ts";
import { describeWritten, type Written } from "../table-writer/write-request.ts";
import type { Load } from "./load.ts";
import type { Tracker } from "./progress.ts";

export function outcomeOf(
  written: Written,
  all: Slice[],
  chunks: number,
  { resumesAt }: Tracker,
  load: Load,
): Outcome {
  const { rows, leftOut, changed, counts } = written;
  const { attempt, mode, options, analysis, table } = load;
  const { details, warnings } = attempt.notes;
  const slices = chunks === 1 ? all : joinRanges(all);
  const { strategy } = options;
  Object.assign(details, { mode, strategy, slices, chunks, changed, counts });
  if (leftOut > 0 && analysis.filtersByTime && !load.flags.only)
    warnings.push(`${leftOut} row(s) outside the range were left out; filter by >= start_utc and < end_utc`);
  const facts = [
    `${mode}, ${strategy}`,
    options.time_column && slices.map(describeSlice).join(", "),
    chunks > 1 && `${chunks} chunks`,
    resumesAt && "resumed",
    describeWritten(written),
  ];
  const summary = `loaded ${rows} row(s) into ${table.name.id} (${facts.filter(Boolean).join("; ")})`;
  const message = [summary, details.widened].filter((line) => typeof line === "string").join("\n");
  const status = rows === 0 && counts.deleted === 0 && !resumesAt ? "empty" : "success";
  return { status, operation: "LOAD_TABLE", message, rows, location: table.name.id };
}
