import { relative, sep } from "node:path";
import { createInterface } from "node:readline/promises";
import { setImmediate } from "node:timers/promises";
import stringWidth from "string-width";
import { codeOf, messageOf, UsageError } from "../../config/errors.ts";
import { formatCount } from "../support/format.ts";

export type Cell = string | number | null | undefined;

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** For output that is saved as a file, where a full disk must not pass for success. */
export async function printWhole(text: string): Promise<void> {
  let failure: unknown;
  process.stdout.once("error", (error: Error) => (failure = error));
  print(text);
  await setImmediate();
  if (failure && codeOf(failure) !== "EPIPE")
    throw new Error(`cannot write the output: ${messageOf(failure)}; check the disk's free space`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** Columns of numbers, sizes and durations are aligned to the right. */
export function printTable(headings: string[], rows: Cell[][]): void {
  const lines = [headings, ...rows].map((row) => row.map(cellText));
  const columns = headings.map((_, column) => ({
    width: lines.reduce((widest, line) => Math.max(widest, stringWidth(line[column] ?? "")), 0),
    isNumeric: lines
      .slice(1)
      .every((line) => /^(-?[\d,.]+( ([kMGT]?B|m?s|min))?|NULL)?$/.test(line[column] ?? "")),
  }));
  for (const line of lines) {
    const cells = columns.map(({ width, isNumeric }, column) => {
      const text = line[column] ?? "";
      const padding = " ".repeat(width - stringWidth(text));
      return isNumeric ? padding + text : text + padding;
    });
    print(cells.join("  ").trimEnd());
  }
}

/** Makes a path relative if it is under the current folder. */
export function shortPath(location: string | undefined): string | undefined {
  return location?.startsWith(process.cwd() + sep) ? relative(process.cwd(), location) : location;
}

export function firstLine(text: string | null | undefined): string {
  return text?.split("\n", 1)[0] ?? "";
}

const cellText = (cell: Cell) => (typeof cell === "number" ? formatCount(cell) : plainText(cell ?? ""));

/** Escapes control characters, so that a user's text cannot send commands to the terminal. */
export function plainText(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) =>
    control === "\n" ? "\\n" : `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

/** Asks whether to go ahead. Throws when there is no terminal to ask at. */
export async function confirm(warning: string, signal: AbortSignal): Promise<boolean> {
  if (!process.stdin.isTTY) throw new UsageError(`${warning}; add --yes to go ahead`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => terminal.once("close", () => resolve("")));
  const answer = terminal.question(`${warning}. Go ahead? [y/N] `, { signal }).catch(() => "");
  return /^y(es)?$/i.test((await Promise.race([answer, closed]).finally(() => terminal.close())).trim());
}
