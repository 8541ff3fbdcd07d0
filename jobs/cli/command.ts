import type { ArgumentsCamelCase, Argv } from "yargs";
import type { Invocation } from "../run/invocation.ts";

export const EXIT = { ok: 0, failed: 1, usage: 2, fatal: 3 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** What a command does once its arguments are parsed and the settings are read. */
export type Action = (invocation: Invocation) => Promise<ExitCode>;

/** Registers a command with the parser. It calls `choose` with its action if the command line names it. */
export type Command = (parser: Argv, choose: (action: Action) => void) => Argv;

interface Definition<Args> {
  /** The name and positional arguments: `run <job_type> [date]`. */
  usage: string;
  summary: string;
  /** Declares the arguments, and at least one example. */
  options: (parser: Argv) => Argv<Args>;
  run: (args: ArgumentsCamelCase<Args>, invocation: Invocation) => Promise<ExitCode>;
}

/** Each file of `commands/` is named for its command and has one of these as its default export. */
export function defineCommand<Args>({ usage, summary, options, run }: Definition<Args>): Command {
  return (parser, choose) => parser.command(usage, summary, options, (args) => choose((on) => run(args, on)));
}

export function commandGroup(name: string, summary: string, example: string, commands: Command[]): Command {
  return (parser, choose) =>
    parser.command(name, summary, (group) =>
      commands
        .reduce((all, command) => command(all, choose), group)
        .demandCommand(1, `"${name}" needs a subcommand`)
        .example(example, ""),
    );
}
