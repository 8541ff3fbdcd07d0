import { messageOf, UsageError } from "../../../config/errors.ts";
import { UNITS } from "../../calendar/period.ts";
import { asRow, jobName, readJobs, setActive } from "../../job-db/jobs.ts";
import { addCheckedJob } from "../../project/add-job.ts";
import { KIND_NAMES, KINDS } from "../../run/kinds.ts";
import { withDatabase } from "../../run/open-run.ts";
import { jobsWith } from "../../run/select-jobs.ts";
import { JOB_TYPE, JSON_FLAG, listOption, requiredText, textOption } from "../arguments.ts";
import { commandGroup, defineCommand, EXIT } from "../command.ts";
import { print, printJson, printTable } from "../output.ts";

const add = defineCommand({
  usage: "add <job_type> <table_name> [sql_path]",
  summary: "Add an active job",
  options: (parser) =>
    parser
      .positional("job_type", { ...JOB_TYPE, demandOption: true })
      .positional("table_name", requiredText("Names the folder and the file"))
      .positional("sql_path", { type: "string", describe: "The template; by default, <table_name>.sql" })
      .option("kind", { choices: KIND_NAMES, default: "export" as const, describe: "What the job does" })
      .option("schema", textOption("The lake schema that it fills"))
      .option("description", { type: "string", requiresArg: true })
      .option("depends-on", listOption("A job to run first"))
      .option("options", { type: "string", requiresArg: true, describe: "A JSON object", coerce: parseJson })
      .example("$0 jobs add day revenue revenue.sql", "A daily report from templates/revenue.sql")
      .example(`$0 jobs add 3 sales --options '{"format": "parquet"}'`, "A monthly Parquet file"),
  async run(args, invocation) {
    const { job_type, table_name, kind, description, options } = args;
    const sql_path = args.sql_path ?? (KINDS[kind].hasTemplate ? `${table_name}.sql` : "");
    const job = { job_type, table_name, sql_path, kind, description, options };
    const id = await withDatabase(invocation, (database) =>
      addCheckedJob({ ...job, schema_name: args.schema, depends_on: args.dependsOn }, database, invocation),
    );
    print(`Added job ${id}. Run it with: daybook ${UNITS[job_type]}`);
    return EXIT.ok;
  },
});

const list = defineCommand({
  usage: "list",
  summary: "List the jobs",
  options: (parser) => parser.option("json", JSON_FLAG).example("$0 jobs list", "Every job, active or not"),
  async run({ json }, invocation) {
    const jobs = await withDatabase(invocation, (database) => readJobs(database, { withHidden: true }));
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

const switchTo = (verb: "enable" | "disable") =>
  defineCommand({
    usage: `${verb} <job..>`,
    summary: verb === "enable" ? "Make jobs active" : "Leave jobs out of runs, keeping their rows",
    options: (parser) =>
      parser
        .positional("job", { ...requiredText("A table_name or an id"), array: true })
        .example(`$0 jobs ${verb} revenue`, ""),
    run: ({ job: names }, invocation) =>
      withDatabase(invocation, async (database) => {
        const all = await readJobs(database, { withHidden: true });
        const jobs = names.flatMap((name) => jobsWith(name, all));
        const ids = jobs.map(({ id }) => id);
        await setActive(database, ids, verb === "enable");
        for (const job of jobs) print(`Job ${job.id}, ${jobName(job)}, is ${verb}d.`);
        return EXIT.ok;
      }),
  });

export default commandGroup(
  "jobs",
  "Add, list, enable or disable jobs",
  "$0 jobs add day revenue revenue.sql",
  [add, list, switchTo("enable"), switchTo("disable")],
);

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new UsageError(
      `--options is not JSON (${messageOf(error)}); write it like '{"format": "parquet"}'`,
    );
  }
}
