import { causeOf, type StalePeriod } from "../job-db/job-status.ts";
import { formatTime } from "../support/format.ts";
import { textBlock } from "./failure-list.ts";
import { html, type Html } from "./html.ts";
import { badge } from "./marks.ts";

const SHOWN = 100;

export function staleList(periods: StalePeriod[], zone: string): Html | undefined {
  if (periods.length === 0) return undefined;
  const more = periods.length - SHOWN;
  const items = periods.slice(0, SHOWN).map(
    (period) =>
      html`<details class="failure">
        <summary>
          ${badge("stale")}
          <b>${period.job_name}</b>
          <time>${period.input_date}</time>
          <span class="gist">${causeOf(period)}</span>
        </summary>
        <p>Found ${formatTime(period.stale_since, zone)}: ${causeOf(period)}.</p>
        ${textBlock("To mend it", period.command)}
      </details>`,
  );
  return html`<section>
    <h2>Stale periods <small>${more > 0 && `and ${more} more, in view_etl_job_stale`}</small></h2>
    <div class="card failures">${items}</div>
  </section>`;
}
