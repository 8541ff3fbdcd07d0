// `jobs list` and `jobs show`.
import { UNITS } from "../../calendar/period.ts";
import { exactJson, readJobTable, type Values } from "../../job-db/job-table.ts";
import { asRow, jobName, readJobs } from "../../job-db/jobs.ts";
import { describeJob } from "../../project/describe-job.ts";
import { withRun } from "../../run/open-run.ts";
import { oneJob } from "../../run/select-jobs.ts";
import { DATE, JOB, JSON_FLAG } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { periodFor } from "../dates.ts";
import { plainText, print, printJson, printTable, shortPath } from "../output.ts";
import { flat, withoutSecrets } from "./shown-values.ts";
import { withJobs } from "./with-jobs.ts";

export const list = defineCommand({
  usage: "list",
  summary: "List the jobs",
  options: (parser) => parser.option("json", JSON_FLAG).example("$0 jobs list", "Every job, active or not"),
  async run({ json }, invocation) {
    const jobs = await withJobs(invocation, (database) => readJobs(database, { withHidden: true }));
    if (json) printJson(jobs.map(asRow));
    else if (jobs.length === 0) print('There are no jobs yet; add one with "daybook jobs add".');
    else {
      const rows = jobs.map((job) => {
        const { id, jobType, kind, isActive, sqlPath, dependsOn } = job;
        const type = jobType ? UNITS[jobType] : "?";
        return [id, jobName(job), type, kind, isActive ? "yes" : "no", sqlPath, dependsOn.join(", ")];
      });
      printTable(["ID", "JOB", "TYPE", "KIND", "ACTIVE", "TEMPLATE", "DEPENDS ON"], rows);
    }
    return EXIT.ok;
  },
});

export const show = defineCommand({
  usage: "show <job> [date]",
  summary: "Show a job's row, its options with their defaults, what it reads and where it writes",
  options: (parser) =>
    parser
      .positional("job", JOB)
      .positional("date", DATE)
      .option("json", JSON_FLAG)
      .example("$0 jobs show revenue", ""),
  run: (args, invocation) =>
    withRun({ ...invocation, onNoJobs: undefined }, async (run) => {
      const { database, settings } = run;
      const all = await readJobs(database, { withHidden: true });
      const job = oneJob(args.job, all);
      const { columns, rows } = await readJobTable(database);
      const values = rows.find((row) => row.job.id === job.id)?.values ?? asRow(job);
      const period = periodFor(job.jobType ?? 1, args.date, run);
      const { defaults, reads, writes, problems } = await describeJob(job, all, period, run);
      if (job.isActive && !run.jobs.some(({ id }) => id === job.id))
        problems.push("view_etl_job leaves this job out, so it does not run");

      const hide = <T>(value: T) => withoutSecrets(value, settings) as T;
      const row: Values = hide(Object.fromEntries(columns.map(({ name }) => [name, values[name] ?? null])));
      const facts = hide({
        defaults: Object.fromEntries(defaults),
        date: period.date,
        reads,
        writes,
        problems,
      });
      if (args.json) {
        print(exactJson({ row, ...facts }, 2));
        return EXIT.ok;
      }
      const { options, ...others } = row;
      const type = job.jobType && { job_type: `${job.jobType} (${UNITS[job.jobType]})` };
      section("Row", valueLines(Object.entries({ ...others, ...type })));
      const own = flat({ options: options ?? {} });
      const byDefault = flat({ options: facts.defaults });
      section("Options", valueLines([...own, ...byDefault], byDefault).sort());
      section("Reads", facts.reads);
      section(
        `Writes, for ${period.date}`,
        facts.writes.map((place) => shortPath(place) ?? place),
      );
      section("Problems", facts.problems);
      return EXIT.ok;
    }),
});

function section(title: string, lines: string[]): void {
  if (lines.length > 0) print([title, ...lines.map((line) => `  ${plainText(line)}`.trimEnd())].join("\n"));
}

/** Text is quoted only where it could be misread: if it is empty, looks like another value, or has a space at an end. */
function valueLines(values: [string, unknown][], defaults = new Map<string, unknown>()): string[] {
  const width = Math.max(...values.map(([key]) => key.length));
  return values.map(([key, value]) => {
    const isPlain = typeof value === "string" && !/^(|null|true|false|[\d.-]+)$|^\s|\s$/.test(value);
    const text = isPlain ? value : value === null && !key.startsWith("options.") ? "" : exactJson(value);
    return `${key.padEnd(width)}  ${text}${defaults.has(key) ? "  (default)" : ""}`;
  });
}
