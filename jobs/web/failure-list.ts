import type { Failure } from "../job-db/job-status.ts";
import { formatTime } from "../support/format.ts";
import { html, type Html, link } from "./html.ts";
import { badge } from "./marks.ts";

/** Longer SQL is truncated in the list: a year's `day_ranges` renders to a very long query. */
const LONGEST_SQL = 5000;

export function failureList(title: string, failures: Failure[], zone: string, more = 0): Html | undefined {
  if (failures.length === 0) return undefined;
  return html`<section>
    <h2>${title} <small>${more > 0 && `and ${more} more, on the jobs' own pages`}</small></h2>
    <div class="card failures">${failures.map((failure) => failureItem(failure, zone))}</div>
  </section>`;
}

function failureItem(failure: Failure, zone: string): Html {
  const { kind, job_name, input_date, is_open, mended_at, message, rendered_sql: sql } = failure;
  return html`<details class="failure">
    <summary>
      ${badge(is_open ? failure.outcome : mended_at ? "mended" : "inactive")}
      <b>${kind ? job_name : "The run itself"}</b>
      <time>${input_date}</time>
      <span class="gist">${message?.split("\n", 1)[0]}</span>
    </summary>
    <p>
      Started ${formatTime(failure.started_at, zone)}, ended at <code>${failure.operation_type}</code>.
      ${mended_at && `Mended ${formatTime(mended_at, zone)}.`}
      <a href="${link("attempt", { id: failure.attempt_id })}">The whole log row</a>
    </p>
    ${textBlock("Message", message)}
    ${textBlock("SQL", sql && sql.length > LONGEST_SQL ? `${sql.slice(0, LONGEST_SQL)}…` : sql)}
  </details>`;
}

export function textBlock(title: string, text: string | null): Html | undefined {
  return text
    ? html`<h3>${title}</h3>
        <pre>${text}</pre>`
    : undefined;
}
