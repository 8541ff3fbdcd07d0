import type { ArgumentsCamelCase, Argv } from "yargs";
import type { Invocation } from "../run/invocation.ts";
import { withPlainDates } from "./dates.ts";

export const EXIT = { ok: 0, failed: 1, usage: 2, fatal: 3 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** What a command does once its arguments are parsed and the settings are read. */
export type Action = (invocation: Invocation) => Promise<ExitCode>;

export interface Command<Args = unknown> {
  /** The name and positional arguments: `run <job_type> [date]`. */
  usage: string;
  summary: string;
  /** Declares the arguments, and at least one example. */
  options: (parser: Argv) => Argv<Args>;
  subcommands?: Command[];
  /** Adds it to the parser. It calls `choose` with its action if the command line names it. */
  register(parser: Argv, choose: (action: Action) => void): Argv;
}

interface Definition<Args> extends Pick<Command<Args>, "usage" | "summary" | "options"> {
  run: (args: ArgumentsCamelCase<Args>, invocation: Invocation) => Promise<ExitCode>;
}

/** Each file of `commands/` is named for its command and has one of these as its default export. */
export function defineCommand<Args>({ usage, summary, options, run }: Definition<Args>): Command {
  const register: Command["register"] = (parser, choose) =>
    parser.command(usage, summary, options, (args) => choose((on) => run(withPlainDates(args, on), on)));
  return { usage, summary, options, register };
}

export function commandGroup(
  name: string,
  summary: string,
  example: string,
  subcommands: Command[],
): Command {
  const options = (group: Argv) =>
    group.demandCommand(1, `"${name}" needs a subcommand`).example(example, "");
  const register: Command["register"] = (parser, choose) =>
    parser.command(name, summary, (group) =>
      options(subcommands.reduce((all, command) => command.register(all, choose), group)),
    );
  return { usage: name, summary, options, subcommands, register };
}
