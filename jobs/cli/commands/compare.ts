import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { causesOf, FatalError, messageOf, UsageError } from "../../../config/errors.ts";
import { periodOf } from "../../calendar/period.ts";
import type { Surplus } from "../../export/compare-files.ts";
import { compareJob } from "../../export/compare-job.ts";
import type { OldFiles } from "../../export/old-files.ts";
import type { StyleChange } from "../../export/old-style.ts";
import { isExport, type Job } from "../../job-db/jobs.ts";
import type { Attempt } from "../../job-kind/job-kind.ts";
import { isRecord } from "../../job-kind/options.ts";
import { withUnloggedAttempt } from "../../job-kind/unlogged-attempt.ts";
import { inputDate } from "../../run/invocation.ts";
import { withRun } from "../../run/open-run.ts";
import { selectJobs } from "../../run/select-jobs.ts";
import { shellWord } from "../../support/format.ts";
import { DATE, JOB_TYPE, ONLY, textOption } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { print } from "../output.ts";

export default defineCommand({
  usage: "compare <job_type> [date]",
  summary: "Compare DuckDB's reports with Spark's or the old runner's, publishing nothing",
  options: (parser) =>
    parser
      .positional("job_type", { ...JOB_TYPE, demandOption: true })
      .positional("date", DATE)
      .option("only", ONLY)
      .option("against", textOption("A folder of {table}/{date}/{table}.csv files"))
      .example("$0 compare 1 2025-01-15", "Against Spark, at SPARK_URI")
      .example("$0 compare 1 2025-01-15 --against /data/etl_data_export", "Against the old runner's mirror"),
  async run(args, invocation) {
    const { home, sparkUri, zone } = invocation.settings;
    const against = args.against && resolve(home, args.against);
    if (against && !existsSync(against))
      throw new UsageError(`--against names ${against}, which does not exist`);
    if (!against && !sparkUri)
      throw new UsageError("there is nothing to compare with; set SPARK_URI, or give --against DIR");
    const period = periodOf(args.job_type, inputDate(args.date, invocation), zone);

    return withRun(invocation, async (run) => {
      const jobs = selectJobs(run.jobs, period.jobType, args.only).filter(isExport);
      if (jobs.length === 0)
        throw new UsageError('there is no active export of that type; see "daybook jobs list"');
      let agreeing = 0;
      for (const job of jobs)
        if (await withUnloggedAttempt({ job, period }, run, (attempt) => report(attempt, against)))
          agreeing++;
      print(`${agreeing} of ${jobs.length} job(s) give the same rows.`);
      return agreeing === jobs.length ? EXIT.ok : EXIT.failed;
    });
  },
});

/** Prints how one job compares, and tells whether the rows agree. */
async function report(attempt: Attempt, against: string | undefined): Promise<boolean> {
  const { job, run } = attempt;
  try {
    const result = await compareJob(attempt, against);
    const words = { identical: "identical", reordered: "same rows in another order", different: "DIFFERENT" };
    const changes = describeChange(result.change, job);
    const verdict = changes.length > 0 ? "different" : result.verdict;
    const finding = result.old?.paths.length === 0 ? "no rows, and no old file" : words[verdict];
    print(`${job.tableName}: ${finding} (${result.rows} row(s) on DuckDB)`);
    if (result.old) printOldFiles(result.old);
    if (verdict !== "different") return true;
    if (changes.length > 0) {
      const subjects = new Intl.ListFormat("en-GB").format(changes.map(({ subject }) => subject));
      const order = result.verdict === "reordered" ? ", in another order" : "";
      print(
        result.verdict === "different"
          ? `  the files differ in ${subjects}, and in the rows below`
          : `  the files differ only in ${subjects}; the rows are the same${order}`,
      );
      for (const { remedy } of changes) print(`    ${remedy}`);
    }
    if (result.verdict !== "different") return false;
    printSurplus("from DuckDB", result.ours);
    printSurplus(against ? "in the old file" : "from Spark", result.theirs);
    if (result.open.length > 0)
      print(
        '  both may be right, since Spark leaves these open; see "What can differ" in docs/spark-sql.md:',
      );
    for (const each of result.open) print(`    ${each}`);
  } catch (error) {
    if (causesOf(error).some((cause) => cause instanceof FatalError)) throw error;
    print(`${job.tableName}: NOT COMPARED: ${run.settings.redact(messageOf(error))}`);
  }
  return false;
}

/** Says which files were compared, wherever the verdict alone would mislead. */
function printOldFiles({ folders, paths, areDaybooks, passedOver }: OldFiles): void {
  const named = ([first, ...more]: string[]) =>
    `${first}${more.length > 0 ? ` and ${more.length} more` : ""}`;
  if (paths.length === 0) print(`  nothing was compared: there is no CSV file in ${folders.join(" or ")}`);
  if (passedOver.length > 0) print(`  compared with ${named(paths)}, not with ${named(passedOver)}`);
  if (areDaybooks)
    print(
      `  NOT THE OLD RUNNER'S FILE: Daybook itself wrote ${named(paths)}, as its _SUCCESS shows\n` +
        "    to compare with the old runner, take a date that Daybook has not run, or a copy of the folder from before",
    );
}

/** Each way in which the old files are spelled otherwise, with what to set. A job's own option wins over a setting. */
function describeChange({ delimiter, header, nullText, lineEnd }: StyleChange, { options }: Job) {
  const own = isRecord(options) && isRecord(options.csv) ? options.csv : {};
  const line = (subject: string, has: string, option: string, value: unknown, setting?: string) => {
    const forJob = `options.csv.${option} = ${JSON.stringify(value)}`;
    const what = setting && !(option in own) ? `${setting} (for this job alone, ${forJob})` : forJob;
    return { subject, remedy: `the old file has ${has}: set ${what}` };
  };
  const mark = delimiter === "\t" ? "tab" : delimiter === "," ? "," : shellWord(delimiter ?? "");
  const ending = lineEnd === "\n" ? "lf" : "crlf";
  return [
    delimiter &&
      line(
        "the delimiter",
        `${JSON.stringify(delimiter)} between values`,
        "delimiter",
        delimiter,
        `CSV_DELIMITER=${mark}`,
      ),
    header !== undefined &&
      line("the header", header ? "a header" : "no header", "header", header, `CSV_HEADER=${header}`),
    nullText !== undefined &&
      line("the NULL text", `${nullText || "nothing"} for NULL`, "null_text", nullText),
    lineEnd && line("the line end", `${ending.toUpperCase()} line ends`, "line_end", ending),
  ].filter((each) => typeof each === "object");
}

/** Prints the rows that only one side has, JSON-quoted and with a BOM escaped, so hidden characters show. */
function printSurplus(side: string, { count, first }: Surplus): void {
  if (count > 0) print(`  ${count} row(s) only ${side}:`);
  for (const { row, text } of first)
    print(`    row ${row}: ${JSON.stringify(text).replace("\uFEFF", "\\ufeff")}`);
}
