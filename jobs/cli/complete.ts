// What Tab offers. It is read from the commands' own declarations, so a new command or flag needs nothing here.
import yargs from "yargs";
import { DAY_WORDS } from "../calendar/named-days.ts";
import { findJobType, UNITS } from "../calendar/period.ts";
import { notedJobNames } from "../project/job-names.ts";
import { loadSettings } from "../project/open-project.ts";
import { COMMAND_NAMES, declaredIn, importCommand } from "./command-files.ts";
import type { Command } from "./command.ts";

const JOB_TYPES = Object.values(UNITS);

/** `words` follow `daybook`. The last is the one being typed, and may be empty. */
export async function completions(words: string[]): Promise<string[]> {
  // Bash makes a word of the = in --only=revenue.
  const before = words.slice(0, -1).filter((word) => word !== "=");
  const typed = (words.at(-1) ?? "").replace(/^["'=]|\\/g, "");
  return (await candidates(before, typed)).filter((word) => word.startsWith(typed));
}

async function candidates([first, ...rest]: string[], typed: string): Promise<string[]> {
  if (first === undefined)
    return typed.startsWith("-") ? ["--help", "--version"] : [...JOB_TYPES, ...COMMAND_NAMES];
  if (findJobType(first)) return within(await importCommand("run"), [first, ...rest], typed);
  return COMMAND_NAMES.includes(first) ? within(await importCommand(first), rest, typed) : [];
}

async function within(command: Command, before: string[], typed: string): Promise<string[]> {
  if (command.subcommands) {
    const byName = new Map(command.subcommands.map((each) => [each.usage.replace(/ .*/, ""), each]));
    const [name, ...rest] = before;
    if (name === undefined) return [...byName.keys(), "--help"];
    const chosen = byName.get(name);
    return chosen ? within(chosen, rest, typed) : [];
  }

  const declared = declaredIn(command.options(yargs([]).version(false)));
  const positionals: string[] = command.usage.match(/(?<=[<[])\w+/g) ?? [];
  const flags = Object.keys(declared.key).filter((key) => !positionals.includes(key));
  const awaitsValue = (word = "") =>
    flags.some((flag) => word === `--${flag}` && !declared.boolean.includes(flag));
  const valuesOf = async (name: string) => declared.choices[name] ?? (await valuesNamed(name));

  if (awaitsValue(before.at(-1))) return valuesOf(before.at(-1)?.slice(2) ?? "");
  const given = before.filter((word, at) => !word.startsWith("-") && !awaitsValue(before[at - 1])).length;
  const next = positionals[given] ?? (command.usage.includes("..") ? positionals.at(-1) : undefined);
  return next && !typed.startsWith("-") ? valuesOf(next) : flags.map((flag) => `--${flag}`);
}

/** An argument's name says what it takes, in every command. */
async function valuesNamed(name: string): Promise<string[]> {
  if (/^job[_-]type$/.test(name)) return JOB_TYPES;
  if (/^(date|from|to|start|end)$/.test(name)) return [...DAY_WORDS.keys()];
  if (!/^(job|only|table|depends-on)$/.test(name)) return [];
  try {
    return await notedJobNames(loadSettings());
  } catch {
    return []; // Wrong settings are for the command itself to report.
  }
}
