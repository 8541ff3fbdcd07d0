// How programs write each type. Node notes the columns that have nothing else while it checks the rows anyway, and
// DuckDB's reader then parses those itself, which is much quicker than matching each cell. So whatever fits a pattern
// here must be valid, and mean the same to DuckDB as to `read-values.ts`.
import type { IngestType } from "../source.ts";
import { type CsvOptions, isRequired } from "./csv-options.ts";

interface Spelling {
  /** Fits an empty cell too. */
  pattern: string;
  mayBeEmpty: boolean;
  fits(cell: string): boolean;
}

/** For each of `options.columns`, the spelling of all its cells, if there is one. */
export type Spellings = readonly (Spelling | undefined)[];

const LEAP_YEAR = String.raw`(?:198[048]|19[79][26]|20(?:[02468][048]|[13579][26]))`;
const IN_ANY_YEAR = String.raw`(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31`;
const DAY = String.raw`(?:(?:19[7-9]\d|2[01]\d\d)-(?:${IN_ANY_YEAR})|${LEAP_YEAR}-02-29)`;

/** Stands for all that a cell can hold, which depends on its quotes and the file's delimiter. */
export const ANY_TEXT = "[^]*";

const STANDARD: Record<IngestType, string> = {
  text: String.raw`(?![ \u00A0])${ANY_TEXT}(?<![ \u00A0])`,
  integer: String.raw`-?\d{1,18}`,
  number: String.raw`-?\d{1,18}(?:\.\d{1,30})?(?:[eE][+-]?\d\d?)?`,
  date: DAY,
  timestamp: String.raw`${DAY}[ T](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?)?`,
};

/** Leaves out a column whose text must be looked at, or that shares its cell with another. `places` are the cells' positions. */
export function standardSpellings(options: CsvOptions, places: number[]): Spellings {
  return options.columns.map((column, at) => {
    const pattern = column.type === "text" ? STANDARD.text : `(?:${STANDARD[column.type]})?`;
    const [whole, mayBeEmpty] = [new RegExp(`^${pattern}$`), !isRequired(column, options)];
    const fits = (cell: string) => (cell === "" ? mayBeEmpty : whole.test(cell));
    const isShared = places.filter((place) => place === places[at]).length > 1;
    const mayMeanNull = options.null_values.some((text) => text && fits(text));
    return column.one_of || isShared || mayMeanNull ? undefined : { pattern, mayBeEmpty, fits };
  });
}
