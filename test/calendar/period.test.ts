import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { addDays, dateOfFolder, parseDate } from "../../jobs/calendar/dates.ts";
import { dayRanges } from "../../jobs/calendar/day-ranges.ts";
import { parseJobType } from "../../jobs/calendar/period.ts";
import { periodFilter } from "../../jobs/calendar/day-ranges.ts";
import { periodOf, periodsBetween } from "../../jobs/calendar/period.ts";
import { periodVariables } from "../../jobs/calendar/variables.ts";
import { inputDate } from "../../jobs/run/invocation.ts";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import worked from "./periods.json" with { type: "json" };

const jobType = fc.constantFrom(1, 2, 3, 4, 5);
const dateWithin = (first, days) => fc.nat(days).map((offset) => addDays(first, offset));
const wholeHourZone = fc.constantFrom(
  "UTC+7",
  "UTC",
  "UTC-11",
  "Pacific/Kiritimati",
  "America/New_York",
  "America/Havana",
);
const utcMs = (timestamp) => Date.parse(`${timestamp}Z`);

describe("periods", () => {
  it.each(worked.cases)("gives the worked values of type $job_type on $date in $zone", (example) => {
    const variables = periodVariables(periodOf(example.job_type, example.date, example.zone), "number");
    for (const [name, value] of Object.entries(example.variables)) expect(variables[name], name).toBe(value);
    if (example.day_ranges === null) {
      expect(() => variables.day_ranges).toThrow(/start_utc/);
      expect(() => variables.period_filter()).toThrow(/start_utc/);
    } else {
      const ranges = variables.day_ranges;
      expect({ count: ranges.length, first: ranges[0], last: ranges.at(-1) }).toEqual(example.day_ranges);
    }
  });

  it("tile time with no gap or overlap, each starting as its first local day does", () => {
    const zone = fc.oneof(
      wholeHourZone,
      fc.constantFrom("Asia/Kolkata", "America/Sao_Paulo", "Australia/Lord_Howe"),
    );
    const property = fc.property(jobType, dateWithin("2000-01-01", 12_000), zone, (type, date, zone) => {
      const period = periodOf(type, date, zone);
      expect(periodOf(type, addDays(period.endDate, 1), zone).startUtc).toBe(period.endUtc);
      expect(period.startDate <= date && date <= period.endDate).toBe(true);
      const timeZone = { "UTC+7": "Etc/GMT-7", "UTC-11": "Etc/GMT+11" }[zone] ?? zone;
      const localDay = (ms) => new Date(ms).toLocaleDateString("sv", { timeZone });
      expect(localDay(utcMs(period.startUtc))).toBe(period.startDate);
      expect(localDay(utcMs(period.startUtc) - 1) < period.startDate).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it.each([
    ["a skipped midnight", "2018-11-04", "America/Sao_Paulo", "2018-11-04 03:00:00"],
    ["a repeated midnight", "2024-11-03", "America/Havana", "2024-11-03 04:00:00"],
    ["a repeated last hour", "2018-02-18", "America/Sao_Paulo", "2018-02-18 03:00:00"],
  ])("starts a day at its first instant after %s", (_, date, zone, start) => {
    expect(periodOf(1, date, zone).startUtc).toBe(start);
  });

  it("has day_ranges that hold each of its hours once", () => {
    const property = fc.property(
      jobType,
      dateWithin("2000-01-01", 12_000),
      wholeHourZone,
      (type, date, zone) => {
        const period = periodOf(type, date, zone);
        let next = utcMs(period.startUtc);
        for (const { year, month, day, hour_start, hour_end } of dayRanges(period)) {
          expect(Date.UTC(year, month - 1, day, hour_start)).toBe(next);
          next = Date.UTC(year, month - 1, day, Number(hour_end) + 1);
        }
        expect(next).toBe(utcMs(period.endUtc));
      },
    );
    fc.assert(property, { seed: 2, numRuns: 150 });
  });

  it("has a period_filter that selects exactly its hours", async () => {
    const samples = fc.sample(fc.tuple(jobType, dateWithin("2023-12-20", 400), wholeHourZone), {
      seed: 3,
      numRuns: 150,
    });
    const edges = [
      [1, "2025-01-01", "UTC+7"],
      [1, "2024-03-01", "UTC+7"],
      [2, "2024-12-30", "UTC+7"],
      [5, "2024-06-01", "UTC"],
    ];
    const mismatches = [...samples, ...edges].map((sample) => {
      const period = periodOf(...sample);
      const plain = `at_utc >= '${period.startUtc}' AND at_utc < '${period.endUtc}'`;
      return `SELECT '${sample}' FROM hours h WHERE ${periodFilter(dayRanges(period), "h")} <> (${plain})`;
    });
    const wrong = await plainDuckdb(`
      CREATE TABLE hours AS SELECT range AS at_utc, strftime(range, '%Y') AS year, strftime(range, '%m') AS month,
        strftime(range, '%d') AS day, strftime(range, '%H') AS hour
      FROM range(TIMESTAMP '2022-12-01', TIMESTAMP '2026-02-01', INTERVAL 1 HOUR);
      SELECT DISTINCT * FROM (${mismatches.join(" UNION ALL ")})`);
    expect(wrong).toEqual([]);
  });

  it("lists each period that a range touches once, dated its last day", () => {
    const dates = periodsBetween(3, "2024-01-31", "2024-03-01", "UTC+7").map(({ date }) => date);
    expect(dates).toEqual(["2024-01-31", "2024-02-29", "2024-03-31"]);
  });
});

describe("input", () => {
  it("defaults to yesterday in the business zone", () => {
    const at = (time) => inputDate(undefined, { settings: { zone: "UTC+7" }, now: new Date(time) });
    expect([at("2025-01-15T16:59:59Z"), at("2025-01-15T17:00:00Z")]).toEqual(["2025-01-14", "2025-01-15"]);
  });

  it("takes unpadded dates and job types as words", () => {
    expect([parseDate("2025-1-5"), parseJobType("Quarter"), parseJobType("2")]).toEqual(["2025-01-05", 4, 2]);
  });

  it.each(["2025-02-30", "01/02/2025", "20250115", "25-1-5", "2025-13-01", ""])(
    "refuses the date %j",
    (text) => {
      expect(() => parseDate(text)).toThrow(/is not a date/);
    },
  );

  it("reads a folder's date in either spelling, and nothing else", () => {
    const names = ["2025-01-15", "20250115", "2025-0115", "2025-02-30", "2025-01-15_old", "latest"];
    expect(names.flatMap((name) => dateOfFolder(name) ?? [])).toEqual(["2025-01-15", "2025-01-15"]);
  });
});
