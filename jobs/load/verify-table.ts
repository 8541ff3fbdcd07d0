// `daybook verify --lake`: compares a load's table with what a rebuild would give, and writes nothing.
import { isoDate } from "../calendar/dates.ts";
import { utcInstant } from "../calendar/period.ts";
import { ALL_TIME, joinRanges, padded, type TimeRange, widen } from "../calendar/time-range.ts";
import type { Session } from "../engine/engine.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import type { Column } from "../sql/probe.ts";
import { quoteName, sameName } from "../sql/quote.ts";
import { ranked } from "../table-writer/batch.ts";
import { addedColumns, findColumn } from "../table-writer/columns.ts";
import { loadCommand, reloadCommand } from "../table-writer/lake-name.ts";
import { LakeTable } from "../table-writer/lake-table.ts";
import { columnsOf, pathOf } from "../table-writer/read-table.ts";
import { TimeColumn } from "../table-writer/time-column.ts";
import { analyzeTemplate } from "./analyze-template.ts";
import { type Digest, differingSteps, digestOf } from "./digest.ts";
import { type LoadJobOptions, loadOptions } from "./load-options.ts";
import { withQuery } from "./questions.ts";
import { renderSlice } from "./render-load.ts";

/** Some days in a row that differ. */
export interface Difference {
  /** `2025-01-06`, `2025-01-06 to 2025-01-08`, or `all` for a table without a time. */
  days: string;
  rowsHeld: number;
  rowsRebuilt: number;
  command: string;
}

export type TableVerdict = { differences: Difference[] } | { whyNot: string };

export async function verifyLoad(attempt: Attempt): Promise<TableVerdict> {
  const options = loadOptions(attempt.job.options);
  const analysis = await analyzeTemplate(options, attempt);
  if (!analysis.isScalable || !analysis.hasFixedPaths)
    return { whyNot: "its rows depend on the date of each run" };
  const table = await LakeTable.open(attempt);
  const { name } = table;
  const held = await table.read((session) => columnsOf(name, session));
  const everything = `${loadCommand(name)}${held ? " --mode full --load-strategy overwrite" : ""}`;
  if (!held) throw new Error(`it has not been loaded; run: ${everything}`);

  const time = options.time_column ? new TimeColumn(options.time_column, held, options.time_zone) : undefined;
  const range = { ...ALL_TIME, start: options.earliest_start ?? ALL_TIME.start };
  if (analysis.needsStart && !options.earliest_start)
    return { whyNot: "day_ranges needs options.earliest_start" };
  const columns = held.filter((column) => !analysis.varying.includes(column.name.toLowerCase()));
  const dialect = name.engine;
  const digest = (from: string, session: Session) =>
    digestOf(from, time?.within(range, "s", dialect) ?? "TRUE", { columns, time, dialect }, session);

  const script = await renderSlice(analysis.needsStart ? padded(range, 2) : ALL_TIME, options, attempt);
  const rebuilt = await withQuery(script, { table, options }, (from, given, session) => {
    // Only the names count here. The values are cast to the table's types.
    const added = addedColumns(
      held,
      given.map((each) => held.find((column) => sameName(column.name, each.name)) ?? each),
      name,
    );
    if (added.length > 0)
      throw new Error(`the table lacks the column "${added[0]?.name}"; run: ${everything}`);
    return digest(asStored(from, held, columns, options, dialect), session);
  });
  const stored = await table.read((session) => digest(pathOf(name), session));

  const steps = differingSteps(stored, rebuilt);
  const spanOf = (step: string) => (time && step ? time.spanOf(step) : ALL_TIME);
  const ranges = joinRanges(steps.map((step) => widen(spanOf(step), "day", options.time_zone)));
  const rowsIn = (all: Digest, { start, end }: TimeRange) =>
    [...all].reduce(
      (sum, [step, { rows }]) => sum + (spanOf(step).start >= start && spanOf(step).start < end ? rows : 0),
      0,
    );
  const differences = ranges.map((each) => ({
    days: time ? daysOf(each, options.time_zone) : "all",
    rowsHeld: rowsIn(stored, each),
    rowsRebuilt: rowsIn(rebuilt, each),
    command: reloadCommand(name, each),
  }));
  return { differences };
}

/** The query's rows as a rebuild would store them. */
function asStored(
  from: string,
  held: Column[],
  content: Column[],
  options: LoadJobOptions,
  dialect: "duckdb" | "spark",
) {
  const values = held.map(
    ({ name, type }) => `CAST(${quoteName(name, dialect)} AS ${type}) AS ${quoteName(name, dialect)}`,
  );
  const typed = `(SELECT ${values.join(", ")} FROM ${from} s)`;
  const find = (names: string[] = []) => names.map((name) => findColumn(name, held, "the job"));
  const [keys, latestBy] = [find(options.keys), find(options.latest_by)];
  if (latestBy.length === 0) return typed;
  return `(SELECT * FROM (${ranked({ dialect, content, keys, latestBy }, typed)}) s WHERE daybook_rank = 1)`;
}

function daysOf({ start, end }: TimeRange, zone: string): string {
  const [first, last] = [utcInstant(start), utcInstant(end).minus({ seconds: 1 })].map((time) =>
    isoDate(time.setZone(zone)),
  );
  return first === last ? `${first}` : `${first} to ${last}`;
}
