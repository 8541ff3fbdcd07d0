import { UsageError } from "../../../config/errors.ts";
import type { Attempt, JobKind } from "../../job-kind/job-kind.ts";
import { withUnloggedAttempt } from "../../job-kind/unlogged-attempt.ts";
import { importKind } from "../../run/kinds.ts";
import { withRun } from "../../run/open-run.ts";
import { oneJob } from "../../run/select-jobs.ts";
import { DATE, JOB } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { periodFor } from "../dates.ts";
import { print } from "../output.ts";

export default defineCommand({
  usage: "render <job> [date]",
  summary: "Print a job's SQL for a date",
  options: (parser) =>
    parser
      .positional("job", JOB)
      .positional("date", DATE)
      .option("explain", { type: "boolean", describe: "Print the SQL as the engine gets it, and its plan" })
      .example("$0 render revenue 2025-01-15 --explain", ""),
  run: (args, invocation) =>
    withRun(invocation, async (run) => {
      const job = oneJob(args.job, run.jobs);
      if (!job.jobType) throw new UsageError(`job ${job.id} has no valid job_type; set it to 1 to 5`);
      const period = periodFor(job.jobType, args.date, run);
      const [kind, show] = [await importKind(job.kind), args.explain ? explained : rendered];
      const text = await withUnloggedAttempt({ job, period }, run, (attempt) => show(kind, attempt));
      if (text === undefined) throw new UsageError(`job ${job.id} is of kind ${job.kind}, which has no SQL`);
      print(run.settings.redact(text));
      return EXIT.ok;
    }),
});

async function rendered(kind: JobKind, attempt: Attempt): Promise<string | undefined> {
  return (await kind.render?.(attempt))?.sql;
}

async function explained(kind: JobKind, attempt: Attempt): Promise<string | undefined> {
  const query = await kind.validate(attempt);
  return query && `${query.sql}\n\n${await query.explain()}`;
}
