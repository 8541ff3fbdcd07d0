import { beforeAll, describe, expect, it } from "vitest";
import { withoutIds } from "./compare.ts";
import { addJobs, serverProject } from "./project.ts";
import { released, today } from "./versions.ts";
import { wordsIn } from "./words.ts";

/** Words of the template language, which cannot be asked about as names. */
const KEYWORDS = /^(and|or|not|in|is|if|else|true|false|none|self)$/;

// How a function is called cannot be read from a release.
const FILTERS = ["period_filter()", "period_filter('t')", "period_filter(alias='t')"];
const CALLS = { export: FILTERS, view: FILTERS, load: [...FILTERS, "changed_keys('id')"] };

const JOBS = [
  ...[1, 2, 3, 4, 5].map((job_type) => ({ kind: "export", table_name: `export_${job_type}`, job_type })),
  { kind: "load", table_name: "load", schema_name: "bronze" },
  { kind: "view", table_name: "view", schema_name: "silver" },
].map((job) => ({ ...job, sql: "", options: { vars: { list: [1, "a"] } } }));

/** Gives a function that renders lines as a job's template, with this version. */
async function rendererOf(version) {
  const project = await serverProject();
  await project.run(version, ["migrate"]);
  await addJobs(project, version, JOBS);
  return async ({ table_name }, lines, env) => {
    project.write(`templates/${table_name}.sql`, `/*\n${lines.join("\n")}\n*/ SELECT 1 AS id`);
    // In UTC+7 this day starts in the UTC year before, and its ISO week is of that year too.
    return withoutIds((await project.run(version, ["render", table_name, "2021-01-01"], { env })).stdout);
  };
}

describe.each(released)("a template written for $release", ({ old }) => {
  let renderOld, renderToday;
  const namesByKind = {};
  beforeAll(async () => {
    [renderOld, renderToday] = await Promise.all([old, today].map(rendererOf));
    const questions = wordsIn(old, "dist/jobs", /^[a-z][a-z\d_]*$/)
      .filter((word) => !KEYWORDS.test(word))
      .map((name) => `{% if ${name} is defined %}${name}{% endif %}`);
    for (const job of JOBS) namesByKind[job.kind] ??= (await renderOld(job, questions)).match(/^[a-z]\w*$/gm);
  });

  it.each([
    ...JOBS.map((job) => [job.table_name, job, {}]),
    ["export_4 under COMPAT=spark", JOBS[3], { COMPAT: "spark" }],
  ])("gets the same text from every variable, as %s", async (_, job, env) => {
    const names = namesByKind[job.kind];
    expect(names).toEqual(expect.arrayContaining(["week_year_utc_7", "day_ranges", "vars"]));

    const lines = [
      ...names.map((name) => `${name}: {{ "a function" if ${name} is callable else ${name} }}`),
      ...CALLS[job.kind].map((call) => `${call}: {{ ${call} }}`),
    ];
    const [before, now] = await Promise.all([renderOld(job, lines, env), renderToday(job, lines, env)]);
    expect(now).toBe(before);
  });
});
