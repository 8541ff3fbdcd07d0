import type { CompatDefaults } from "../../config/compat.ts";
import { calendarDay, isoDate } from "./dates.ts";
import { type DayRange, dayRanges, periodFilter } from "./day-ranges.ts";
import { type Period, utcInstant } from "./period.ts";

/** A period's template variables. Do not spread the result: its getters warn and throw. */
export function periodVariables(
  period: Period,
  quarterStyle: CompatDefaults["quarter"],
  warn: (warning: string) => void = () => {},
) {
  const local = calendarDay(period.date);
  const start = utcInstant(period.startUtc);
  let ranges: DayRange[] | undefined;
  const inUtc = (unit: string, format: string) => {
    const [value, first] = [start.toFormat(format), calendarDay(period.startDate).toFormat(format)];
    if (value !== first)
      warn(
        `the template uses ${unit}, which is ${value} because the period begins on ${isoDate(start)} in UTC; for ${local.toFormat(format)}, use ${unit}_utc_7`,
      );
    return value;
  };
  return {
    year_utc_7: local.toFormat("yyyy"),
    quarter_utc_7: local.toFormat(quarterStyle === "label" ? "'Q'q yyyy" : "q"),
    month_utc_7: local.toFormat("MM"),
    week_utc_7: local.toFormat("WW"),
    week_year_utc_7: local.toFormat("kkkk"),
    day_utc_7: local.toFormat("dd"),
    get year() {
      return inUtc("year", "yyyy");
    },
    get quarter() {
      return inUtc("quarter", "q");
    },
    get month() {
      return inUtc("month", "MM");
    },
    get week() {
      return inUtc("week", "WW");
    },
    get business_zone() {
      if (!/^UTC.*:/.test(period.zone)) return period.zone;
      throw new Error(
        `DuckDB would drop the minutes of ${period.zone}; set BUSINESS_TIME_ZONE to a name such as Asia/Kolkata`,
      );
    },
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
