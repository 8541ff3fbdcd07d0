import { isDeepStrictEqual } from "node:util";
import { periodOf } from "../calendar/period.ts";
import type { TimeRange } from "../calendar/time-range.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import { readsOfJob } from "../job-kind/open-session.ts";
import { dialectOf, languageOf } from "../job-kind/render-job.ts";
import { foldName, quoteName, quoteText } from "../sql/quote.ts";
import type { Reads } from "../sql/reads.ts";
import { type Script, splitScript } from "../sql/script.ts";
import { codeTokens, nesting } from "../sql/tokens.ts";
import { ANY_NOW, ANY_RUN_ID, varyingColumns } from "../sql/volatility.ts";
import type { LoadJobOptions } from "./load-options.ts";
import { fingerprintOf } from "./fingerprint.ts";
import { renderSlice } from "./render-load.ts";

/** What can be known of a load's template without running it. */
export interface TemplateAnalysis {
  /** Rendered for a fixed day and run, so it differs only when the template, its language or its variables do. */
  script: Script;
  /** Differs when the template, a view that it reads, or an option that shapes its rows has been edited. */
  definition: string;
  /** Whether it reads just the range that it is given. */
  filtersByTime: boolean;
  /** Whether a wider range gives the same rows and more. Not if the range names its files, or is itself the rows' time. */
  isScalable: boolean;
  /** Whether the files that it names are the same on every date. */
  hasFixedPaths: boolean;
  /** Whether it adds rows up, and whether it may then leave some of the sums out. */
  aggregates: boolean;
  filtersSums: boolean;
  /** Whether it or one of its views has a window or an `ASOF` join, which ties a row to others of any age. */
  hasWindows: boolean;
  /** The columns that can differ from run to run. */
  varying: string[];
  /** Whether it uses `period_filter` or `day_ranges`, which cannot reach an open end. */
  listsHours: boolean;
  /** Whether it uses `day_ranges`, which cannot reach an open start either. */
  needsStart: boolean;
  hasSetUp: boolean;
  /** The columns, as `foldName` spells them, for which it calls `changed_keys`. */
  narrowsBy: string[];
  reads: Reads;
}

const ONE_DAY = { start: "2001-01-01 00:00:00", end: "2001-01-02 00:00:00" };
const OTHER_DAY = { start: "2002-02-03 00:00:00", end: "2002-02-04 00:00:00" };
const OTHER_DAYS = { start: "2002-02-03 00:00:00", end: "2002-02-05 00:00:00" };

export async function analyzeTemplate(options: LoadJobOptions, attempt: Attempt): Promise<TemplateAnalysis> {
  const narrowsBy = new Set<string>();
  const dialect = dialectOf(options, attempt.run.settings);
  const fixed = {
    run_id: ANY_RUN_ID,
    now_utc: ANY_NOW,
    changed_keys(column: string, expression = /^\w+$/.test(column) ? column : quoteName(column, dialect)) {
      narrowsBy.add(foldName(column));
      return `(${expression} = ${expression})`;
    },
  };
  const other = await renderSlice(OTHER_DAYS, options, attempt, fixed);
  const lists = new Set<string>();
  const script = await renderSlice(ONE_DAY, options, attempt, fixed, (variable) => lists.add(variable));
  const onDate = (date: string, slice: TimeRange, variables: object) => {
    const period = periodOf(attempt.period.jobType, date, attempt.period.zone);
    const aside = { ...attempt, period, notes: { warnings: [], details: {} } };
    // A template may include a file that is named for the date.
    return renderSlice(slice, options, aside, { ...fixed, ...variables }).catch(() => script);
  };
  const timeless = await onDate("2003-04-05", ONE_DAY, {});
  const another = await onDate("2004-08-17", OTHER_DAY, { run_id: "another", now_utc: OTHER_DAY.end });

  const reads = await readsOfJob(script, attempt.run);
  // A path or table with a date in its name is another for every range.
  const sourcesOf = ({ tables, files }: Reads) => [tables.map(({ parts }) => parts), files];
  const hasFixedSources = isDeepStrictEqual(
    sourcesOf(reads),
    sourcesOf(await readsOfJob(other, attempt.run)),
  );
  reads.isComplete &&= hasFixedSources;
  // A snapshot that is keyed by the time of the load is new every time.
  const { time_column, time_zone, keys, latest_by, partition_by = [] } = options;
  const placing = [time_column ?? [], keys ?? [], partition_by.map(({ column }) => column)].flat();
  reads.isComplete &&= !placing.some((name) => reads.stamps.includes(name.toLowerCase()));

  const varying = varyingColumns(timeless, another);
  const words = codeTokens(timeless.sql, timeless.dialect).map(({ key, source }) => key || source);
  // Two languages may agree on the sample day and differ on another. Jinja2 is left out, so that stored fingerprints hold.
  const language = languageOf(options, attempt.run.settings);
  const languages = language === "jinja2" ? [] : [language];
  const definition = [words, reads.views, time_column, time_zone, keys, latest_by, ...languages];
  return {
    script: { ...script, sql: [script.sql, ...languages].join("\n-- ") },
    definition: fingerprintOf([JSON.stringify(definition)]) ?? "",
    filtersByTime: script.sql !== other.sql,
    isScalable: hasFixedSources && !varying.includes(time_column?.toLowerCase() ?? ""),
    hasFixedPaths: reads.files.every(
      (path) => timeless.sql.includes(quoteText(path)) || !script.sql.includes(quoteText(path)),
    ),
    ...groupingOf(script),
    hasWindows: [script.sql, ...reads.views].some((sql) =>
      codeTokens(sql, script.dialect).some(({ key }) => key === "OVER" || key === "ASOF"),
    ),
    varying,
    listsHours: lists.size > 0,
    needsStart: lists.has("day_ranges"),
    hasSetUp: splitScript(script.sql, script.dialect).setUp.length > 0,
    narrowsBy: [...narrowsBy],
    reads,
  };
}

function groupingOf({ sql, dialect }: Script) {
  const tokens = codeTokens(sql, dialect);
  let depth = 0;
  const depths = tokens.flatMap((token, at) => {
    depth += nesting(token);
    return token.key === "GROUP" && tokens[at + 1]?.key === "BY" ? depth : [];
  });
  const isFiltered = tokens.some(({ key }) => /^(HAVING|EXCEPT|INTERSECT|OVER|LIMIT)$/.test(key));
  const isReadAgain =
    depths.some((each) => each > 0) || (depths.length > 0 && splitScript(sql, dialect).setUp.length > 0);
  return { aggregates: depths.length > 0, filtersSums: isFiltered || isReadAgain };
}
