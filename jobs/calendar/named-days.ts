// The dates of the command line: 2025-01-15, yesterday, or a whole period such as 2025-01.
import { UsageError } from "../../config/errors.ts";
import { addDays, calendarDay, type IsoDate, isoDate, parseDate } from "./dates.ts";
import { type JobType, parseJobType, UNITS } from "./period.ts";

export interface Days {
  unit: (typeof UNITS)[JobType];
  first: IsoDate;
  last: IsoDate;
}

/** How many days each word lies after today. */
export const DAY_WORDS = new Map([
  ["yesterday", -1],
  ["today", 0],
]);

const PERIODS = [
  { unit: "week", form: /^([1-8]\d{3})-?w(\d\d?)$/, example: "2025-W03" },
  { unit: "month", form: /^([1-8]\d{3})-(\d\d?)$/, example: "2025-01" },
  { unit: "quarter", form: /^([1-8]\d{3})-?q(\d)$/, example: "2025-Q1" },
  { unit: "year", form: /^([1-8]\d{3})$/, example: "2025" },
] as const;

/** The days that a word or a period's name stands for; `undefined` for any other text. */
export function findDays(text: string, today: IsoDate): Days | undefined {
  const name = text.trim().toLowerCase();
  const shift = DAY_WORDS.get(name);
  if (shift !== undefined) return oneDay(addDays(today, shift));

  for (const { unit, form } of PERIODS) {
    const [, year, number = "1"] = form.exec(name) ?? [];
    if (!year) continue;
    const month = unit === "quarter" ? Number(number) * 3 - 2 : number;
    const twoDigits = (value: string | number) => String(value).padStart(2, "0");
    const first = calendarDay(
      unit === "week" ? `${year}-W${twoDigits(number)}` : `${year}-${twoDigits(month)}`,
    );
    // Luxon reads month 00 as January.
    if (!first.isValid || Number(number) === 0)
      throw new UsageError(`"${text}" is not a date: ${year} has no ${unit} ${number}`);
    return { unit, first: isoDate(first), last: isoDate(first.endOf(unit)) };
  }
  return undefined;
}

export function parseDays(text: string, today: IsoDate): Days {
  const days = findDays(text, today);
  if (days) return days;
  if (/^\d{4}-\d+-\d+$/.test(text.trim())) return oneDay(parseDate(text));
  const periods = PERIODS.map(({ example }) => example).join(", ");
  throw new UsageError(
    `"${text}" is not a date; write it as yyyy-mm-dd, as yesterday or today, or as a period: ${periods}`,
  );
}

/**
 * The input date of a run. A period's name stands for its last day, as in a scheduled run and a backfill, so that all
 * three write one folder. It must be the job's own period: `quarter 2025-02` could mean February's quarter or the second.
 */
export function inputDateOf(text: string, jobType: JobType, today: IsoDate): IsoDate {
  const { unit, first, last } = parseDays(text, today);
  const own = UNITS[jobType];
  if (unit === "day" || unit === own) return last;
  const example = PERIODS.find((period) => period.unit === own)?.example;
  const one = example ? `a ${own} such as ${example}, or a day in it` : `a day such as ${first}`;
  const isLonger = parseJobType(unit) > jobType;
  const each = `. For each ${own} of that ${unit}: daybook backfill ${own} --from ${text} --to ${text}`;
  throw new UsageError(
    `"${text}" is a ${unit}, and a ${own} job runs for one ${own}; give ${one}${isLonger ? each : ""}`,
  );
}

const oneDay = (date: IsoDate): Days => ({ unit: "day", first: date, last: date });
