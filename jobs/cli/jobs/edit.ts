// `jobs add`, `set`, `remove`, `enable` and `disable`.
import { parse } from "lossless-json";
import { messageOf, UsageError } from "../../../config/errors.ts";
import { UNITS } from "../../calendar/period.ts";
import { type Edit, jobOf, type JobTable, type StoredJob } from "../../job-db/job-table.ts";
import { fillsLake, jobName, readJobs, setActive } from "../../job-db/jobs.ts";
import { assign } from "../../project/edit-jobs/assignments.ts";
import { defaultsFor } from "../../project/edit-jobs/column-values.ts";
import { editJobs } from "../../project/edit-jobs/edit-jobs.ts";
import { parentProblems } from "../../project/edit-jobs/judge-edits.ts";
import { KIND_NAMES } from "../../run/kinds.ts";
import { jobsWith, oneJob } from "../../run/select-jobs.ts";
import { JOB, JOB_TYPE, listOption, requiredText, textOption, YES } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { confirm, print } from "../output.ts";
import { printEdit } from "./shown-values.ts";
import { withJobs } from "./with-jobs.ts";

export const add = defineCommand({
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
    const { job_type, table_name, sql_path, kind, description, options } = args;
    const given = {
      job_type,
      table_name,
      sql_path,
      kind,
      description,
      options,
      schema_name: args.schema,
      depends_on: args.dependsOn,
    };
    const stated = Object.entries(given).filter(([, value]) => value !== undefined);
    const values = { ...defaultsFor(given), ...Object.fromEntries(stated) };
    const name = jobName(jobOf(values));
    const wanted = ({ rows }: JobTable) => {
      if (!rows.some(({ job }) => jobName(job) === name && job.kind === kind && job.jobType === job_type))
        return [{ values }];
      throw new UsageError(
        `there is a ${UNITS[job_type]} job named "${name}" already; choose another name, or change it with "daybook jobs set"`,
      );
    };
    const { ids } = await withJobs(invocation, (database) => editJobs({ wanted }, database, invocation));
    print(`Added job ${ids?.[0]}. Run it with: daybook ${UNITS[job_type]}`);
    return EXIT.ok;
  },
});

export const set = defineCommand({
  usage: "set <job> <change..>",
  summary: "Change a job's columns or options",
  options: (parser) =>
    parser
      .positional("job", JOB)
      .positional("change", { ...requiredText("key=value; with no value, it is removed"), array: true })
      .example("$0 jobs set revenue 'options.csv.delimiter=;' job_type=month", "")
      .example("$0 jobs set revenue depends_on=trips,rates", "")
      .example("$0 jobs set revenue options.format=", "Back to the default"),
  async run({ job, change }, invocation) {
    const wanted = async ({ rows, columns }: JobTable) => {
      const row = oneRow(job, rows);
      return [{ row, values: await assign(change, row, columns, invocation) }];
    };
    const { edits } = await withJobs(invocation, (database) => editJobs({ wanted }, database, invocation));
    for (const edit of edits) printEdit(edit, true, invocation.settings);
    if (edits.length === 0) print("Nothing was changed: the job is like that already.");
    return EXIT.ok;
  },
});

export const remove = defineCommand({
  usage: "remove <job..>",
  summary: "Remove jobs; their log, files and tables stay",
  options: (parser) =>
    parser
      .positional("job", { ...JOB, array: true })
      .option("yes", YES)
      .example("$0 jobs remove revenue", ""),
  async run({ job: names, yes }, invocation) {
    const wanted = ({ rows }: JobTable) =>
      [...new Set(names.map((name) => oneRow(name, rows)))].map((row) => ({ row }));
    const approve = (edits: Edit[]) => {
      const jobs = edits.flatMap(({ row }) => row?.job ?? []);
      const lake = jobs.some(fillsLake)
        ? ', and leave the lake as it is (to drop a table or view, first run "daybook reset <job> --drop")'
        : "";
      return (
        yes ||
        confirm(`this would remove ${jobs.map(jobName).join(", ")} from the jobs${lake}`, invocation.signal)
      );
    };
    const { edits, ids } = await withJobs(invocation, (database) =>
      editJobs({ wanted, approve }, database, invocation),
    );
    if (ids) for (const edit of edits) printEdit(edit, true, invocation.settings);
    else print("Nothing was changed.");
    return ids ? EXIT.ok : EXIT.failed;
  },
});

export const switchTo = (verb: "enable" | "disable") =>
  defineCommand({
    usage: `${verb} <job..>`,
    summary: verb === "enable" ? "Make jobs active" : "Leave jobs out of runs, keeping their rows",
    options: (parser) =>
      parser.positional("job", { ...JOB, array: true }).example(`$0 jobs ${verb} revenue`, ""),
    run: ({ job: names }, invocation) =>
      withJobs(invocation, async (database) => {
        const all = await readJobs(database, { withHidden: true });
        const jobs = names.flatMap((name) => jobsWith(name, all));
        const ids = jobs.map(({ id }) => id);
        await setActive(database, ids, verb === "enable");
        for (const job of jobs) print(`Job ${job.id}, ${jobName(job)}, is ${verb}d.`);
        for (const { job, message } of parentProblems(await readJobs(database, { withHidden: true })))
          if (job.isActive) invocation.logger.warn(`${jobName(job)}: ${message}`);
        return EXIT.ok;
      }),
  });

function oneRow(idOrName: string, rows: StoredJob[]): StoredJob {
  const jobs = rows.map(({ job }) => job);
  return rows[jobs.indexOf(oneJob(idOrName, jobs))] as StoredJob;
}

function parseJson(text: string): unknown {
  try {
    return parse(text, null, { onDuplicateKey: ({ newValue }) => newValue });
  } catch (error) {
    throw new UsageError(
      `--options is not JSON (${messageOf(error)}); write it like '{"format": "parquet"}'`,
    );
  }
}
