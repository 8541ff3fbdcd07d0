import { isDeepStrictEqual } from "node:util";
import { storedViews } from "../job-db/stored-views.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import { foldName } from "../sql/quote.ts";
import { type Script, splitScript } from "../sql/script.ts";
import type { LoadJobOptions } from "./load-options.ts";
import { renderSlice } from "./render-load.ts";
import { RUN_ID, scanSources, type Sources, throughViews } from "./scan-sources.ts";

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
  sources: Sources;
}

const ONE_DAY = { start: "2001-01-01 00:00:00", end: "2001-01-02 00:00:00" };
const OTHER_DAYS = { start: "2002-02-03 00:00:00", end: "2002-02-05 00:00:00" };

export async function analyzeTemplate(options: LoadJobOptions, attempt: Attempt): Promise<TemplateAnalysis> {
  const narrowsBy = new Set<string>();
  const fixed = {
    run_id: RUN_ID,
    changed_keys(column: string, expression = column) {
      narrowsBy.add(foldName(column));
      return `(${expression} = ${expression})`;
    },
  };
  const other = await renderSlice(OTHER_DAYS, options, attempt, fixed);
  let listsHours = false;
  const script = await renderSlice(ONE_DAY, options, attempt, fixed, () => (listsHours = true));

  const [own, others] = [scanSources(script), scanSources(other)];
  // A path or table with a date in its name is another for every range.
  own.isComplete &&= isDeepStrictEqual([own.tables, own.files], [others.tables, others.files]);
  // A snapshot that is keyed by the time of the load is new every time.
  const { time_column = [], keys = [], partition_by = [] } = options;
  const placing = [time_column, keys, partition_by.map(({ column }) => column)].flat();
  own.isComplete &&= !placing.some((name) => own.stamps.includes(name.toLowerCase()));
  return {
    script,
    filtersByTime: script.sql !== other.sql,
    listsHours,
    hasSetUp: splitScript(script.sql, script.dialect).setUp.length > 0,
    narrowsBy: [...narrowsBy],
    sources: throughViews(own, await storedViews(attempt.run.database)),
  };
}
