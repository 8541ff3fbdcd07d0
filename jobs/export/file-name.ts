// `options.file_name` and `options.split_by`: what a report's files are called.
import * as v from "valibot";
import { type Period, periodOf } from "../calendar/period.ts";
import { fillPlaceholders, keyInName, placeholderText, usesKey } from "./placeholders.ts";

const LONGEST_NAME_BYTES = 255;

export interface Naming {
  /** With its placeholders, and without the ending. */
  file_name: string;
  extension: string;
}

const example = (pattern: string) =>
  fillPlaceholders(pattern, { table: "t", period: periodOf(1, "2025-01-15", "UTC"), key: "k" });

export const FILE_NAME = v.pipe(
  placeholderText,
  v.check(
    (pattern) => !/[/\\:*?"<>|\p{Cc}]/u.test(example(pattern)),
    "is a name within the date's folder, so it cannot hold a control character or any of / \\ : * ? \" < > |",
  ),
  v.check(
    (pattern) => !/^[._\s]/.test(example(pattern)),
    "cannot start with a dot, an underscore or a space, since readers skip such files",
  ),
  v.check(
    (pattern) => !/\.(csv|gz|parquet|jsonl|xlsx)$/i.test(pattern),
    "is the name without its ending, which options.format gives; remove the ending",
  ),
);

/** `file_name`, or its default, once it is known to suit `split_by`. */
export function namePattern({ file_name, split_by }: { file_name?: string; split_by?: string }): string {
  const pattern = file_name ?? (split_by ? "{table}_{key}" : "{table}");
  if (split_by && !usesKey(pattern))
    throw new Error(
      "options.file_name needs {key}, or all the files of options.split_by would have one name",
    );
  if (!split_by && usesKey(pattern))
    throw new Error(
      "options.file_name has {key}, which is a value of the column in options.split_by; set that",
    );
  return pattern;
}

/** Without a key, a split report's name keeps `{key}`. */
export function fileNameOf({ file_name, extension }: Naming, table: string, period: Period, key?: string) {
  const filled = fillPlaceholders(file_name, {
    table,
    period,
    key: key === undefined ? "{key}" : keyInName(key),
  });
  const name = `${filled}.${extension}`;
  if (Buffer.byteLength(name) <= LONGEST_NAME_BYTES) return name;
  throw new Error(
    `the file name ${name} is longer than ${LONGEST_NAME_BYTES} bytes; shorten options.file_name`,
  );
}

/** Names with one fold are one file on a disk that ignores case or Unicode form, as those of macOS and Windows do. */
export function foldFileName(name: string): string {
  return name.normalize("NFD").toLowerCase().toUpperCase().normalize("NFD");
}
