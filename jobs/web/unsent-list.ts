import { receiverOf, type Unsent } from "../job-db/job-status.ts";
import { textBlock } from "./failure-list.ts";
import { html, type Html } from "./html.ts";
import { badge } from "./marks.ts";

const SHOWN = 100;

export function unsentList(unsent: Unsent[]): Html | undefined {
  if (unsent.length === 0) return undefined;
  const more = unsent.length - SHOWN;
  const items = unsent.slice(0, SHOWN).map(
    (each) =>
      html`<details class="failure">
        <summary>
          ${badge(each.is_held ? "skipped" : "failed")}
          <b>${each.job_name}</b>
          <time>${each.input_date}</time>
          <span class="gist">to ${receiverOf(each)}</span>
        </summary>
        ${textBlock("Why", each.problem)} ${textBlock("To send it", each.command)}
      </details>`,
  );
  return html`<section>
    <h2>Not sent <small>${more > 0 && `and ${more} more, in view_etl_job_unsent`}</small></h2>
    <div class="card failures">${items}</div>
  </section>`;
}
