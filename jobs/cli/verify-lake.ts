import type { RunContext } from "../job-kind/job-kind.ts";
import { verifyLoad } from "../load/verify-table.ts";
import { lakeJobs } from "../run/select-jobs.ts";
import { EXIT, type ExitCode } from "./command.ts";
import { forEachTable } from "./for-each-table.ts";
import { print } from "./output.ts";

const MOST_SHOWN = 50;

export async function verifyLake(names: string[], run: RunContext): Promise<ExitCode> {
  const jobs = lakeJobs(names, run.jobs).filter(({ kind }) => names.length > 0 || kind === "load");
  let [compared, differing] = [0, 0];
  const code = await forEachTable(jobs, run, async (attempt) => {
    const verdict = attempt.job.kind === "load" ? await verifyLoad(attempt) : { whyNot: "it is no load job" };
    if ("whyNot" in verdict) return `not compared, since ${verdict.whyNot}`;
    const { differences } = verdict;
    compared++;
    if (differences.length === 0) return "equals a rebuild";
    differing++;
    const lines = differences.slice(0, MOST_SHOWN).map(({ days, rowsHeld, rowsRebuilt, command }) => {
      const effect = rowsRebuilt === 0 ? "to delete them" : "to mend it";
      return `  ${days}: ${rowsHeld} row(s), and a rebuild has ${rowsRebuilt === rowsHeld ? "other values" : rowsRebuilt}; ${effect}: ${command}`;
    });
    const more = differences.length - MOST_SHOWN;
    return ["DIFFERS from a rebuild", ...lines, ...(more > 0 ? [`  and ${more} more range(s)`] : [])].join(
      "\n",
    );
  });
  print(`${compared} table(s) compared, ${differing} with differences.`);
  return differing > 0 ? EXIT.failed : code;
}
