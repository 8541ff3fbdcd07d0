/** Says what is wrong with one value, and the remedy. The caller adds the file, the line and the column. */
export class BadValue extends Error {}

/** A format that varies between files, such as the decimal mark ("." or ",") or the date order. */
export interface Convention<Choice extends string> {
  choices: readonly Choice[];
  /** Parses `text` under one choice. `undefined` if it is not valid under that choice. */
  read: (text: string, choice: Choice) => string | undefined;
}

/** Infers a file's convention from the first value that fits only one choice. Else returns all choices. */
export function settle<Choice extends string>(
  { choices, read }: Convention<Choice>,
  texts: Iterable<string>,
) {
  for (const text of texts) {
    const fitting = choices.filter((choice) => read(text, choice) !== undefined);
    if (fitting.length === 1) return fitting;
  }
  return choices;
}

/** A value's distinct readings under these choices: `1,234` is 1234 or 1.234. */
export function meanings<Choice extends string>(
  text: string,
  { choices, read }: Convention<Choice>,
): string[] {
  return [...new Set(choices.flatMap((choice) => read(text, choice) ?? []))];
}
