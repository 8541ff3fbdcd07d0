import { readFileSync } from "node:fs";
import { join } from "node:path";
import yargs, { type Argv } from "yargs";
import { FatalError, messageOf, UsageError } from "../../config/errors.ts";
import { createLogger, type Logger } from "../../config/logger.ts";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import { didYouMean } from "../../config/suggest.ts";
import { findJobType, UNITS } from "../calendar/period.ts";
import { JobError } from "../job-kind/job-kind.ts";
import { loadSettings, newInvocation } from "../project/open-project.ts";
import { COMMAND_NAMES, declaredIn, importCommand } from "./command-files.ts";
import { type Action, EXIT, type ExitCode } from "./command.ts";
import { withCommandsInstead } from "./old-flags.ts";
import { logSink } from "./progress.ts";

export async function runCli(args: string[]): Promise<ExitCode> {
  // A reader that has had enough, such as `head`, must not stop a run half way.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  let report = (message: string): unknown => process.stderr.write(`daybook: ${message}\n`);
  try {
    if (args[0] === "--complete") return await printCompletions(args.slice(1));
    const action = await parseCommandLine(args);
    if (!action) return EXIT.ok;
    const settings = loadSettings();
    const logger = createLogger(settings, logSink);
    report = (message) => logger.error(message);
    return await action(newInvocation(settings, logger, stopSignal(logger)));
  } catch (error) {
    const isBug =
      error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError;
    report((isBug && error.stack) || messageOf(error));
    return exitCodeOf(error);
  }
}

/** Called by the scripts of `daybook completion`. */
async function printCompletions(words: string[]): Promise<ExitCode> {
  for (const word of await (await import("./complete.ts")).completions(words))
    process.stdout.write(`${word}\n`);
  return EXIT.ok;
}

function exitCodeOf(error: unknown): ExitCode {
  if (error instanceof JobError) return exitCodeOf(error.cause);
  if (error instanceof UsageError) return EXIT.usage;
  return error instanceof FatalError ? EXIT.fatal : EXIT.failed;
}

/** The first SIGINT or SIGTERM asks the command to stop; a second one ends the process at once. */
function stopSignal(logger: Logger): AbortSignal {
  const controller = new AbortController();
  const stop = (name: NodeJS.Signals) => {
    if (controller.signal.aborted) process.exit(EXIT.fatal);
    logger.warn(`got ${name}, stopping`);
    const reason = new FatalError(`stopped by ${name}; run the same command again to finish the work`);
    controller.abort(Object.assign(reason, { code: name }));
  };
  process.on("SIGINT", stop).on("SIGTERM", stop);
  return controller.signal;
}

/** Returns the action to run, or `undefined` after printing the help or the version. */
export async function parseCommandLine(given: string[]): Promise<Action | undefined> {
  const args = withCommandName(given);
  const [name = ""] = args;
  const { version } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8")) as {
    version: string;
  };
  let parser: Argv = yargs(args)
    .scriptName("daybook")
    .usage("$0 <job_type> [date]    (short for: daybook run)\n$0 <command> --help")
    .locale("en")
    .version(version)
    .alias("h", "help")
    .wrap(Math.min(110, process.stdout.columns || 110))
    .parserConfiguration({ "greedy-arrays": false, "dot-notation": false })
    .strict()
    .middleware(() => refuseRepeats(args, parser), true)
    .exitProcess(false)
    .fail((message, error) => {
      const finding =
        error instanceof UsageError ? error.message : `${message}; see "daybook ${name} --help"`;
      const isRun = name === "run" || name === "backfill";
      throw new UsageError(isRun ? withCommandsInstead(args.slice(1), finding) : finding);
    });

  let chosen: Action | undefined;
  // Import only the named command, for a fast start. The top-level help needs all of them.
  for (const each of COMMAND_NAMES.includes(name) ? [name] : COMMAND_NAMES)
    parser = (await importCommand(each)).register(parser, (action) => (chosen = action));
  await parser.parseAsync();
  return chosen;
}

function withCommandName(args: string[]): string[] {
  const [first] = args;
  if (first === undefined)
    throw new UsageError('job_type is required, as in "daybook 1 2025-01-15"; see "daybook --help"');
  if (first === "help") return [...args.slice(1), "--help"];
  if (COMMAND_NAMES.includes(first) || ["--help", "-h", "--version"].includes(first)) return args;
  if (findJobType(first) || /^[\d-]/.test(first)) return ["run", ...args];
  const hint = didYouMean(first, [...COMMAND_NAMES, ...Object.values(UNITS)]) || '; see "daybook --help"';
  throw new UsageError(`"${first}" is neither a command nor a job type${hint}`);
}

/** Rejects a repeated option, which yargs would turn into an array. */
function refuseRepeats(args: string[], parser: Argv): void {
  const lists = declaredIn(parser).array;
  const names = args.flatMap((arg) => /^--([\w-]+)(=|$)/.exec(arg)?.[1] ?? []);
  const repeated = names.find((name, index) => names.indexOf(name) < index && !lists.includes(name));
  if (repeated) throw new UsageError(`--${repeated} is given more than once`);
}
