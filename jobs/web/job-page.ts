import { todayIn } from "../calendar/dates.ts";
import { clockOf } from "../job-db/clock.ts";
import { readFailures, readMissed, readStale, readStatuses, readUnsent } from "../job-db/job-status.ts";
import { formatTime } from "../support/format.ts";
import { barChart, ROWS, TIME } from "./charts.ts";
import { failureList } from "./failure-list.ts";
import { gridTable, legend, readGrids } from "./grid.ts";
import { html } from "./html.ts";
import { badge } from "./marks.ts";
import { notice, type Page, type PageRequest } from "./page.ts";
import { staleList } from "./stale-list.ts";
import { unsentList } from "./unsent-list.ts";

const FAILURES_SHOWN = 400;

export async function jobPage({ database, settings, now, query }: PageRequest): Promise<Page> {
  const { zone } = settings;
  const clock = clockOf(settings, now);
  const job = (await readStatuses(database, clock)).find(({ job_id }) => job_id === query.get("id"));
  if (!job) return notice(404, "No such job", "It has been removed or disabled.");
  const [grid] = await readGrids(database, clock, [job], todayIn(zone, now));
  const { failures } = await readFailures(database, clock, FAILURES_SHOWN, [job.job_id]);
  const missed = job.missed_periods > 0 ? await readMissed(database, clock) : [];
  const stale = (await readStale(database, clock)).filter(({ job_id }) => job_id === job.job_id);
  const unsent = (await readUnsent(database, clock)).filter(({ job_id }) => job_id === job.job_id);
  const points = grid?.trends ?? [];
  return {
    title: job.job_name,
    body: html`<h1>${job.job_name} ${badge(job.state)}</h1>
      <p>${job.description}</p>
      <p>
        ${job.started_at ? `Latest attempt: ${formatTime(job.started_at, zone)}.` : "It has never run."}
        ${job.next_due_at && `The next period is due by ${formatTime(job.next_due_at, zone)}.`}
      </p>
      ${job.unwatched && html`<p>Late data may go unseen: the job ${job.unwatched}.</p>`}
      ${unsentList(unsent)} ${staleList(stale, zone)} ${grid && gridTable(grid, { missed, stale })}
      ${legend()}
      ${
        points.length > 0 &&
        html`<section>
          <h2>Trends <small>the last ${points.length} successful period(s)</small></h2>
          <div class="card charts">${barChart(points, ROWS)}${barChart(points, TIME)}</div>
        </section>`
      }
      ${failureList("Recent failures", failures, zone)}`,
  };
}
