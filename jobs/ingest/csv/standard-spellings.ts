// How programs write each type. Node notes the columns that have nothing else while it checks the rows anyway, and
// DuckDB's reader then parses those itself, which is much quicker than matching each cell. So whatever fits a pattern
// here must be valid, and mean the same to DuckDB as to `read-values.ts`.
import type { IngestType } from "../source.ts";
import type { CsvOptions } from "./csv-options.ts";

/** For each of `options.columns`, a pattern that all its cells fit unless they are empty. */
export type Spellings = readonly (string | undefined)[];

const LEAP_YEAR = String.raw`(?:198[048]|19[79][26]|20(?:[02468][048]|[13579][26]))`;
const IN_ANY_YEAR = String.raw`(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31`;
const DAY = String.raw`(?:(?:19[7-9]\d|2[01]\d\d)-(?:${IN_ANY_YEAR})|${LEAP_YEAR}-02-29)`;

const STANDARD: Record<IngestType, string | undefined> = {
  text: undefined,
  integer: String.raw`-?\d{1,18}`,
  number: String.raw`-?\d{1,18}(?:\.\d{1,30})?(?:[eE][+-]?\d\d?)?`,
  date: DAY,
  timestamp: String.raw`${DAY}[ T](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?)?`,
};

export const fits = (spelling: string, cell: string) =>
  cell === "" || new RegExp(`^(?:${spelling})$`).test(cell);

/** Leaves out a column whose text must be looked at, or that shares its cell with another. `places` are the cells' positions. */
export function standardSpellings({ columns, null_values: nulls }: CsvOptions, places: number[]): Spellings {
  return columns.map(({ type, one_of: allowed }, at) => {
    const spelling = STANDARD[type];
    const isShared = places.filter((place) => place === places[at]).length > 1;
    return !spelling || allowed || isShared || nulls.some((text) => text && fits(spelling, text))
      ? undefined
      : spelling;
  });
}
