import { readAttempt } from "../job-db/job-status.ts";
import { formatCount, formatDuration, formatTime } from "../support/format.ts";
import { textBlock } from "./failure-list.ts";
import { html } from "./html.ts";
import { badge } from "./marks.ts";
import { notice, type Page, type PageRequest } from "./page.ts";

export async function attemptPage({ database, settings, query }: PageRequest): Promise<Page> {
  const id = query.get("id") ?? "";
  const attempt = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(id) && (await readAttempt(database, id));
  if (!attempt)
    return notice(404, "No such attempt", "Its row is not in etl_job_log, or still waits on disk.");
  const facts = Object.entries({
    Started: formatTime(attempt.started_at, settings.zone),
    Duration: formatDuration(attempt.execution_time_ms),
    Step: attempt.operation_type,
    Code: attempt.error_code,
    Rows: formatCount(attempt.rows_inserted),
    Bytes: formatCount(attempt.bytes),
    Output: attempt.output_location,
    Run: attempt.run_id,
  });
  return {
    title: `${attempt.job_name} ${attempt.input_date}`,
    body: html`<h1>${attempt.job_name} <small>${attempt.input_date}</small> ${badge(attempt.outcome)}</h1>
      <div class="card padded">
        <dl>
          ${facts.map(
            ([name, value]) =>
              value &&
              html`<dt>${name}</dt>
                <dd>${value}</dd>`,
          )}
        </dl>
        ${textBlock("Message", attempt.message)} ${textBlock("SQL", attempt.rendered_sql)}
        ${textBlock("Stack", attempt.error_traceback)}
      </div>`,
  };
}
