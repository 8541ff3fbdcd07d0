import { calendarDay, type IsoDate, isoDate } from "../calendar/dates.ts";
import { JOB_TYPES, type JobType, UNITS } from "../calendar/period.ts";
import type { Clock } from "../job-db/clock.ts";
import type { Database } from "../job-db/database.ts";
import {
  type JobStatus,
  type MissedPeriod,
  type PeriodResult,
  readPeriodResults,
  readTrends,
  type StalePeriod,
  type TrendPoint,
} from "../job-db/job-status.ts";
import { fillsLake } from "../job-db/jobs.ts";
import { formatCount, formatDuration } from "../support/format.ts";
import { ROWS, sparkline, TIME } from "./charts.ts";
import { html, type Html, link } from "./html.ts";
import { badge, type Mark, MARKS } from "./marks.ts";

const LAYOUTS: Record<JobType, { title: string; columns: number; heading: string }> = {
  1: { title: "Daily", columns: 28, heading: "d" },
  2: { title: "Weekly", columns: 12, heading: "d LLL" },
  3: { title: "Monthly", columns: 13, heading: "LLL" },
  4: { title: "Quarterly", columns: 7, heading: "'Q'q yyyy" },
  5: { title: "Yearly", columns: 7, heading: "yyyy" },
};

export const DAYS_SHOWN = LAYOUTS[1].columns;

type Flag = "missed" | "stale";

interface Grid {
  type: JobType;
  jobs: JobStatus[];
  /** The first day of each column's period. */
  starts: IsoDate[];
  /** By `<period_start> <job_key>`. */
  results: Map<string, PeriodResult>;
  trends: TrendPoint[];
}

/** One grid for each job type, whose last column is the period that holds `until`. */
export async function readGrids(database: Database, clock: Clock, all: JobStatus[], until: IsoDate) {
  const grids: Grid[] = [];
  for (const type of JOB_TYPES) {
    const jobs = all.filter(({ job_type }) => job_type === type);
    if (jobs.length === 0) continue;
    const [unit, { columns }] = [UNITS[type], LAYOUTS[type]];
    const first = calendarDay(until)
      .startOf(unit)
      .minus({ [unit]: columns - 1 });
    const keys = jobs.map(({ job_key }) => job_key);
    const ids = jobs.map(({ job_id }) => job_id);
    const results = await readPeriodResults(database, keys, { unit, from: isoDate(first), to: until });
    grids.push({
      type,
      jobs,
      starts: Array.from({ length: columns }, (_, index) => isoDate(first.plus({ [unit]: index }))),
      results: new Map(results.map((result) => [`${result.period_start} ${result.job_key}`, result])),
      trends: await readTrends(database, clock, ids),
    });
  }
  return grids;
}

export function gridTable(
  grid: Grid,
  { missed, stale }: { missed: MissedPeriod[]; stale: StalePeriod[] },
): Html {
  const { type, starts, jobs } = grid;
  const { title, heading } = LAYOUTS[type];
  const flagged = (flag: Flag) => (period: MissedPeriod) =>
    [`${period.period_start} ${period.job_id}`, flag] as const;
  const flags = new Map([...missed.map(flagged("missed")), ...stale.map(flagged("stale"))]);
  const headings = starts.map((start) => {
    const day = calendarDay(start);
    const style = type === 1 && day.weekday > 5 ? "period weekend" : "period";
    return html`<th scope="col" class="${style}" title="${start}">${day.toFormat(heading)}</th>`;
  });
  const span = [calendarDay(starts[0] ?? ""), calendarDay(starts.at(-1) ?? "").endOf(UNITS[type])].map(
    (day) => day.toFormat("d LLL yyyy"),
  );
  return html`<section>
    <h2>${title} <small>${span.join(" to ")}</small></h2>
    <div class="card scroll">
      <table class="grid">
        <thead>
          <tr>
            <th scope="col" class="job">Job</th>
            <th scope="col" class="state">State</th>
            ${headings}
            <th scope="col" class="trend">Rows</th>
            <th scope="col" class="trend">Duration</th>
          </tr>
        </thead>
        <tbody>
          ${jobs.map((job) => gridRow(job, grid, flags))}
        </tbody>
      </table>
    </div>
  </section>`;
}

function gridRow(job: JobStatus, { starts, results, trends }: Grid, flags: Map<string, Flag>): Html {
  const points = trends.filter(({ job_id }) => job_id === job.job_id);
  const latest = points.at(-1);
  const cells = starts.map((start) =>
    cell(start, results.get(`${start} ${job.job_key}`), flags.get(`${start} ${job.job_id}`)),
  );
  return html`<tr>
    <th scope="row" class="job">
      <a href="${link("job", { id: job.job_id })}">${job.job_name}</a>
      ${fillsLake(job) && html`<small>${job.kind}</small>`}
    </th>
    <td>${badge(job.state)}</td>
    ${cells}
    <td class="trend">${latest && formatCount(latest.rows_inserted)}${sparkline(points, ROWS)}</td>
    <td class="trend">${latest && formatDuration(latest.execution_time_ms)}${sparkline(points, TIME)}</td>
  </tr>`;
}

function cell(start: IsoDate, result: PeriodResult | undefined, flag: Flag | undefined): Html {
  if (!result && !flag) return html`<td><span class="mark" title="${start}: no run"></span></td>`;
  const mark = result ? markOf(result, flag) : "missed";
  const { sign, meaning } = MARKS[mark];
  const label = `${start}: ${meaning}${result?.rows_inserted ? `, ${formatCount(result.rows_inserted)} rows` : ""}`;
  if (!result) return html`<td><span class="mark missed" role="img" title="${label}">${sign}</span></td>`;
  const target = link("attempt", { id: result.attempt_id });
  return html`<td>
    <a class="mark ${mark}" href="${target}" title="${label}" aria-label="${label}">${sign}</a>
  </td>`;
}

function markOf({ outcome, is_early, error_level }: PeriodResult, flag: Flag | undefined): Mark {
  if (flag === "stale" && (outcome === "success" || outcome === "empty")) return flag;
  if (is_early && (outcome === "success" || outcome === "empty")) return "early";
  return outcome === "success" && error_level === "WARNING" ? "warned" : outcome;
}

export function legend(): Html {
  const items = Object.entries(MARKS).map(
    ([mark, { sign, meaning }]) => html`<li><span class="mark ${mark}">${sign}</span>${meaning}</li>`,
  );
  return html`<ul class="legend">
    ${items}
  </ul>`;
}
