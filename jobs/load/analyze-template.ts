import { isDeepStrictEqual } from "node:util";
import type { Attempt } from "../job-kind/job-kind.ts";
import { readsOfJob } from "../job-kind/open-session.ts";
import { foldName } from "../sql/quote.ts";
import type { Reads } from "../sql/reads.ts";
import { type Script, splitScript } from "../sql/script.ts";
import { ANY_NOW, ANY_RUN_ID } from "../sql/volatility.ts";
import type { LoadJobOptions } from "./load-options.ts";
import { renderSlice } from "./render-load.ts";

/** What can be known of a load's template without running it. */
export interface TemplateAnalysis {
  /** Rendered for a fixed day and run, so it differs only when the template or its variables do. */
  script: Script;
  /** Whether it reads just the range that it is given. */
  filtersByTime: boolean;
  /** Whether it uses `period_filter` or `day_ranges`, which cannot reach an open end. */
  listsHours: boolean;
  hasSetUp: boolean;
  /** The columns, as `foldName` spells them, for which it calls `changed_keys`. */
  narrowsBy: string[];
  reads: Reads;
}

const ONE_DAY = { start: "2001-01-01 00:00:00", end: "2001-01-02 00:00:00" };
const OTHER_DAYS = { start: "2002-02-03 00:00:00", end: "2002-02-05 00:00:00" };

export async function analyzeTemplate(options: LoadJobOptions, attempt: Attempt): Promise<TemplateAnalysis> {
  const narrowsBy = new Set<string>();
  const fixed = {
    run_id: ANY_RUN_ID,
    now_utc: ANY_NOW,
    changed_keys(column: string, expression = column) {
      narrowsBy.add(foldName(column));
      return `(${expression} = ${expression})`;
    },
  };
  const other = await renderSlice(OTHER_DAYS, options, attempt, fixed);
  let listsHours = false;
  const script = await renderSlice(ONE_DAY, options, attempt, fixed, () => (listsHours = true));

  const reads = await readsOfJob(script, attempt.run);
  // A path or table with a date in its name is another for every range.
  const sourcesOf = ({ tables, files }: Reads) => [tables.map(({ parts }) => parts), files];
  reads.isComplete &&= isDeepStrictEqual(sourcesOf(reads), sourcesOf(await readsOfJob(other, attempt.run)));
  // A snapshot that is keyed by the time of the load is new every time.
  const { time_column = [], keys = [], partition_by = [] } = options;
  const placing = [time_column, keys, partition_by.map(({ column }) => column)].flat();
  reads.isComplete &&= !placing.some((name) => reads.stamps.includes(name.toLowerCase()));
  const hasSetUp = splitScript(script.sql, script.dialect).setUp.length > 0;
  const filtersByTime = script.sql !== other.sql;
  return { script, filtersByTime, listsHours, hasSetUp, narrowsBy: [...narrowsBy], reads };
}
