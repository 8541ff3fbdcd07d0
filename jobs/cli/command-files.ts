import { readdirSync } from "node:fs";
import type { Argv } from "yargs";
import type { Command } from "./command.ts";

const FOLDER = new URL("commands/", import.meta.url);

export const COMMAND_NAMES = readdirSync(FOLDER).flatMap((file) => /^([\w-]+)\.js$/.exec(file)?.[1] ?? []);

export async function importCommand(name: string): Promise<Command> {
  return ((await import(new URL(`${name}.js`, FOLDER).href)) as { default: Command }).default;
}

interface Declared {
  key: Record<string, boolean>;
  boolean: string[];
  array: string[];
  choices: Record<string, string[] | undefined>;
}

/** The arguments that a parser has been told of. (The typings of yargs lack `getOptions`.) */
export const declaredIn = (parser: Argv<unknown>) =>
  (parser as unknown as { getOptions(): Declared }).getOptions();
