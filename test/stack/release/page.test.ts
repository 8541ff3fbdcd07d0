import { describe, expect, it } from "vitest";
import { startUi } from "../../web/start-ui.ts";
import { addJobs, serverProject } from "./project.ts";
import { released, today } from "./versions.ts";

const serve = (project, version) => startUi({ start: (args) => project.start(version, args) });

/** What a bookmark or a script relies on: the status, the type, and which jobs it shows. */
async function visit(address) {
  const reply = await fetch(address, { redirect: "manual" });
  const text = await reply.text();
  const jobs = [...new Set(text.match(/report_\d+/g))].sort();
  return { text, answer: { status: reply.status, type: reply.headers.get("content-type"), jobs } };
}

/** The addresses that a page links to, and its search form with each text field filled in. */
function addressesIn(text, page) {
  const links = [...text.matchAll(/(?:href|src|action)="([^"]*)"/g)].map(([, link]) => link);
  const fields = [...text.matchAll(/<input type="search" name="(\w+)"/g)];
  return [...links, ...fields.map(([, name]) => `?${name}=report_10`)]
    .map((link) => new URL(link.replace(/&amp;|&#38;/g, "&"), page))
    .filter(({ origin }) => origin === page.origin);
}

/** Follows one link of each form, since dates lead on for ever. Gives the answers by address. */
async function crawl(url) {
  const answers = {};
  const byForm = new Map([["/?", new URL(url)]]);
  for (const page of byForm.values()) {
    const { text, answer } = await visit(page);
    answers[page.pathname + page.search] = answer;
    for (const next of addressesIn(text, page)) {
      const parts = [...next.searchParams].map(([key, value]) => (key === "page" ? key + value : key));
      const form = `${next.pathname}?${parts.join("&")}`;
      if (!byForm.has(form)) byForm.set(form, next);
    }
  }
  return answers;
}

describe.each(released)("the page of $release", ({ old }) => {
  it("still answers at each address that it linked to, with the same jobs", async () => {
    const project = await serverProject();
    await project.run(old, ["migrate"]);
    // More jobs than fit on one page. Two of them run, and one of those fails.
    const jobs = Array.from({ length: 120 }, (_, index) => ({
      table_name: `report_${index}`,
      sql: index === 0 ? "SELECT no_such_column" : "SELECT 1 AS n",
    }));
    await addJobs(project, old, jobs);
    await project.run(old, ["day", "--only", "report_0", "--only", "report_1"], { code: 1 });

    const before = await crawl((await serve(project, old)).url);
    for (const part of ["/job?", "/attempt?", "/style.css", "page=2", "state=", "until=", "name="])
      expect(Object.keys(before)).toContainEqual(expect.stringContaining(part));

    const { url } = await serve(project, today);
    const now = {};
    for (const address of Object.keys(before)) now[address] = (await visit(new URL(address, url))).answer;
    expect(now).toEqual(before);
  });
});
