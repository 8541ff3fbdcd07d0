import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import yargs, { type Argv } from "yargs";
import { UsageError } from "../../config/errors.ts";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import { didYouMean } from "../../config/suggest.ts";
import { findJobType, UNITS } from "../calendar/job-type.ts";
import type { Action, Command } from "./command.ts";

const COMMANDS = new URL("commands/", import.meta.url);
const NAMES = readdirSync(COMMANDS).flatMap((file) => /^([\w-]+)\.js$/.exec(file)?.[1] ?? []);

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
      throw error instanceof UsageError ? error : new UsageError(`${message}; see "daybook ${name} --help"`);
    });

  let chosen: Action | undefined;
  // Import only the named command, for a fast start. The top-level help needs all of them.
  for (const each of NAMES.includes(name) ? [name] : NAMES) {
    const module = (await import(new URL(`${each}.js`, COMMANDS).href)) as { default: Command };
    parser = module.default(parser, (action) => (chosen = action));
  }
  await parser.parseAsync();
  return chosen;
}

function withCommandName(args: string[]): string[] {
  const [first] = args;
  if (first === undefined)
    throw new UsageError('job_type is required, as in "daybook 1 2025-01-15"; see "daybook --help"');
  if (first === "help") return [...args.slice(1), "--help"];
  if (NAMES.includes(first) || ["--help", "-h", "--version"].includes(first)) return args;
  if (findJobType(first) || /^[\d-]/.test(first)) return ["run", ...args];
  const hint = didYouMean(first, [...NAMES, ...Object.values(UNITS)]) || '; see "daybook --help"';
  throw new UsageError(`"${first}" is neither a command nor a job type${hint}`);
}

/** Rejects a repeated option, which yargs would turn into an array. (Its typings lack `getOptions`.) */
function refuseRepeats(args: string[], parser: Argv): void {
  const lists = (parser as unknown as { getOptions(): { array: string[] } }).getOptions().array;
  const names = args.flatMap((arg) => /^--([\w-]+)(=|$)/.exec(arg)?.[1] ?? []);
  const repeated = names.find((name, index) => names.indexOf(name) < index && !lists.includes(name));
  if (repeated) throw new UsageError(`--${repeated} is given more than once`);
}
