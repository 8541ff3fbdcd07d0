import { FatalError, messageOf, UsageError } from "../../config/errors.ts";
import { createLogger, type Logger } from "../../config/logger.ts";
import { JobError } from "../job-kind/job-error.ts";
import { loadSettings, newInvocation } from "../project/open-project.ts";
import { EXIT, type ExitCode } from "./command.ts";
import { parseCommandLine } from "./parse-command-line.ts";
import { logSink } from "./progress.ts";

export async function runCli(args: string[]): Promise<ExitCode> {
  // A reader that has had enough, such as `head`, must not stop a run half way.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  let report = (message: string): unknown => process.stderr.write(`daybook: ${message}\n`);
  try {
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
