import { addDays, type IsoDate, parseDate, todayIn } from "../calendar/dates.ts";
import { clockOf } from "../job-db/clock.ts";
import { type JobStatus, STATES } from "../job-db/job-status.ts";
import { headline, readStatusReport } from "../job-db/status-report.ts";
import { failureList } from "./failure-list.ts";
import { DAYS_SHOWN, gridTable, legend, readGrids } from "./grid.ts";
import { html, type Html, link } from "./html.ts";
import type { Page, PageRequest } from "./page.ts";
import { staleList } from "./stale-list.ts";
import { unsentList } from "./unsent-list.ts";

const JOBS_PER_PAGE = 100;

/** The filters from the URL's query string. */
type Choice = { name: string; state: string; until: IsoDate | undefined };

export async function overviewPage({ database, settings, now, query }: PageRequest): Promise<Page> {
  const today = todayIn(settings.zone, now);
  const until = query.get("until") ? parseDate(query.get("until") ?? "") : undefined;
  const choice = { name: query.get("name")?.trim() ?? "", state: query.get("state") ?? "", until };

  const report = await readStatusReport(database, settings, now);
  const chosen = report.jobs.filter((job) => matches(job, choice));
  const pages = Math.max(1, Math.ceil(chosen.length / JOBS_PER_PAGE));
  const page = Math.min(pages, Math.max(1, Math.trunc(Number(query.get("page"))) || 1));
  const shown = chosen.slice((page - 1) * JOBS_PER_PAGE, page * JOBS_PER_PAGE);
  const grids = await readGrids(database, clockOf(settings, now), shown, until ?? today);

  const invalid = report.jobs.filter(({ state }) => state === "invalid").map(({ job_name }) => job_name);
  const warnings = [
    invalid.length > 0 && `These never run, as their job_type is not 1 to 5: ${invalid.join(", ")}.`,
    report.rows_on_disk > 0 &&
      `${report.rows_on_disk} log row(s) wait on disk, and are not in the grid until the next run writes them.`,
  ];
  const open = report.failures.filter(({ is_open }) => is_open);
  const closed = report.failures.filter(({ is_open }) => !is_open);
  const more = report.more_failures;
  return {
    title: headline(report),
    body: html`<h1>
        <span class="mark ${report.healthy ? "success" : "failed"}">${report.healthy ? "✓" : "✕"}</span>
        ${headline(report)}
      </h1>
      ${warnings.map((text) => text && html`<p class="warning">${text}</p>`)}
      ${failureList("Open failures", open, settings.zone, closed.length === 0 ? more : 0)}
      ${unsentList(report.unsent)} ${staleList(report.stale, settings.zone)}
      ${toolbar(report.jobs, choice, today)}
      ${shown.length === 0 && html`<p>No job to show. <code>daybook jobs add</code> adds one.</p>`}
      ${grids.map((grid) => gridTable(grid, report))} ${pages > 1 && pager(choice, page, pages)} ${legend()}
      ${failureList("Earlier failures", closed, settings.zone, more)}`,
  };
}

function matches(job: JobStatus, { name, state }: Choice): boolean {
  const fold = (text: string) => text.normalize().toLowerCase();
  return (!state || job.state === state) && fold(job.job_name).includes(fold(name));
}

function toolbar(jobs: JobStatus[], choice: Choice, today: IsoDate): Html {
  const tabs = ["", ...STATES].map((state) => {
    const { length } = jobs.filter((job) => matches(job, { ...choice, state }));
    const target = link("./", { ...choice, state });
    const isCurrent = state === choice.state;
    return (
      (length > 0 || isCurrent || !state) &&
      html`<a href="${target}" aria-current="${String(isCurrent)}">${state || "all"} <b>${length}</b></a>`
    );
  });
  const until = choice.until ?? today;
  const shifted = (days: number) => link("./", { ...choice, until: addDays(until, days) });
  return html`<div class="toolbar">
    <nav aria-label="State">${tabs}</nav>
    <form action="./">
      <input type="hidden" name="state" value="${choice.state}" />
      <input type="search" name="name" value="${choice.name}" placeholder="Job name" aria-label="Job name" />
      <input type="date" name="until" value="${until}" aria-label="Last date shown" />
      <button>Show</button>
    </form>
    <nav aria-label="Dates">
      <a href="${shifted(-DAYS_SHOWN)}">‹ Earlier</a>
      ${until < today && html`<a href="${shifted(DAYS_SHOWN)}">Later ›</a>`}
    </nav>
  </div>`;
}

function pager(choice: Choice, current: number, pages: number): Html {
  const links = Array.from({ length: pages }, (_, index) => index + 1).map(
    (page) =>
      html`<a href="${link("./", { ...choice, page })}" aria-current="${String(page === current)}"
        >${page}</a
      >`,
  );
  return html`<nav aria-label="Pages">Jobs that need attention come first. Page ${links}</nav>`;
}
