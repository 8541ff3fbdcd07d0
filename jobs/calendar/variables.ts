import type { CompatDefaults } from "../../config/compat.ts";
import { calendarDay } from "./dates.ts";
import { type DayRange, dayRanges, periodFilter } from "./day-ranges.ts";
import { type Period, utcInstant } from "./period.ts";

/** A period's template variables. Do not spread the result: the `day_ranges` getter can throw. */
export function periodVariables(period: Period, quarterStyle: CompatDefaults["quarter"]) {
  const local = calendarDay(period.date);
  const start = utcInstant(period.startUtc);
  let ranges: DayRange[] | undefined;
  return {
    year_utc_7: local.toFormat("yyyy"),
    quarter_utc_7: local.toFormat(quarterStyle === "label" ? "'Q'q yyyy" : "q"),
    month_utc_7: local.toFormat("MM"),
    week_utc_7: local.toFormat("WW"),
    week_year_utc_7: local.toFormat("kkkk"),
    day_utc_7: local.toFormat("dd"),
    year: start.toFormat("yyyy"),
    quarter: start.toFormat("q"),
    month: start.toFormat("MM"),
    week: start.toFormat("WW"),
    start_utc: period.startUtc,
    end_utc: period.endUtc,
    date_str: period.date,
    start_date: period.startDate,
    end_date: period.endDate,
    job_type: String(period.jobType),
    get day_ranges() {
      return (ranges ??= dayRanges(period));
    },
    period_filter: (alias?: string) => periodFilter(dayRanges(period), alias),
  };
}
