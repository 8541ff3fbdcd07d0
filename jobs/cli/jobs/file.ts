// `jobs export` and `jobs apply`.
import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { messageOf, UsageError } from "../../../config/errors.ts";
import { type Edit, type JobTable, readJobTable } from "../../job-db/job-table.ts";
import { jobName } from "../../job-db/jobs.ts";
import { editJobs } from "../../project/edit-jobs/edit-jobs.ts";
import { matchJobs } from "../../project/edit-jobs/match-jobs.ts";
import { requiredText, YES } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { confirm, plainText, print, printWhole } from "../output.ts";
import { printEdit } from "./shown-values.ts";
import { withJobs } from "./with-jobs.ts";

const importYaml = () => import("../../project/edit-jobs/jobs-file.ts");

export const exportJobs = defineCommand({
  usage: "export",
  summary: "Print all jobs as YAML",
  options: (parser) =>
    parser.example("$0 jobs export > jobs.yaml", "To review in git, or to apply elsewhere"),
  async run(_args, invocation) {
    const { jobsFileText } = await importYaml();
    await printWhole(jobsFileText(await withJobs(invocation, readJobTable)));
    return EXIT.ok;
  },
});

export const apply = defineCommand({
  usage: "apply <file>",
  summary: "Add and change jobs to match a YAML file, all or none",
  options: (parser) =>
    parser
      .positional("file", requiredText('As "jobs export" writes it; - for standard input'))
      .nargs("file", 1) // Without this, yargs drops a lone dash.
      .option("dry-run", { type: "boolean", describe: "Validate and print the changes, and make none" })
      .option("prune", { type: "boolean", describe: "Also remove the jobs that the file lacks" })
      .option("yes", { ...YES, describe: "Do not ask before pruning more than half of the jobs" })
      .example("$0 jobs apply jobs.yaml --prune --dry-run", "See what would change"),
  async run({ file, dryRun = false, prune = false, yes }, invocation) {
    const bytes = await (file === "-" ? buffer(process.stdin) : readFile(file)).catch((cause: unknown) => {
      throw new UsageError(`cannot read the jobs file: ${messageOf(cause)}; check its path`, { cause });
    });
    const name = file === "-" ? "standard input" : file;
    const entries = (await importYaml()).parseJobsFile(bytes, name);

    let kept: string[] = [];
    const wanted = ({ rows }: JobTable): Edit[] => {
      const { edits, others } = matchJobs(entries, rows, prune);
      if (prune) return [...edits, ...others.map((row) => ({ row }))];
      kept = others.map(({ job }) => `${jobName(job)} (job ${job.id})`);
      return edits;
    };
    const approve = (edits: Edit[], { rows }: JobTable) => {
      const removed = edits.filter(({ values }) => !values).length;
      if (dryRun || yes || removed * 2 <= rows.length) return !dryRun;
      const warning = `--prune would remove ${removed} of the ${rows.length} job(s), so ${name} may be incomplete (--dry-run lists them)`;
      return confirm(warning, invocation.signal);
    };
    const { edits, ids } = await withJobs(invocation, (database) =>
      editJobs({ wanted, approve }, database, invocation),
    );
    if (!ids && !dryRun) {
      print("Nothing was changed.");
      return EXIT.failed;
    }

    for (const edit of edits) printEdit(edit, !dryRun, invocation.settings);
    if (kept.length > 0)
      print(plainText(`Not in the file, and kept (--prune removes them): ${kept.join(", ")}`));
    print(summaryOf(edits, entries.length) + (dryRun ? " That was a dry run: nothing was changed." : ""));
    return EXIT.ok;
  },
});

function summaryOf(edits: Edit[], inFile: number): string {
  const added = edits.filter(({ row }) => !row).length;
  const removed = edits.filter(({ values }) => !values).length;
  const changed = edits.length - added - removed;
  return `${added} added, ${changed} changed, ${removed} removed, ${inFile - added - changed} unchanged.`;
}
