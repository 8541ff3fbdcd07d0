import { causesOf, FatalError, messageOf } from "../../config/errors.ts";
import { type Job, jobName } from "../job-db/jobs.ts";
import type { Attempt, RunContext } from "../job-kind/job-kind.ts";
import { withTable } from "../run/open-run.ts";
import { EXIT, type ExitCode } from "./command.ts";
import { print } from "./output.ts";

/** Prints what `work` did to each job's table. A failure does not stop the rest. */
export async function forEachTable(
  jobs: Job[],
  run: RunContext,
  work: (attempt: Attempt) => Promise<string>,
) {
  let code: ExitCode = EXIT.ok;
  for (const job of jobs) {
    run.signal.throwIfAborted();
    try {
      print(`${jobName(job)}: ${await withTable(job, run, work)}`);
    } catch (error) {
      if (causesOf(error).some((cause) => cause instanceof FatalError)) throw error;
      run.logger.error(`${jobName(job)}: ${messageOf(error)}`);
      code = EXIT.failed;
    }
  }
  return code;
}
