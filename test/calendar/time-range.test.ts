import { expect, it } from "vitest";
import { ALL_TIME, joinRanges, parseInstant, widen } from "../../jobs/calendar/time-range.ts";

it.each([
  ["2025-1-5", "start", "2025-01-05 00:00:00"],
  ["2025-01-31", "end", "2025-02-01 00:00:00"],
  ["2025-01-31 23:59:59", "end", "2025-02-01 00:00:00"],
  ["2025-01-31T23:59:59.999", "end", "2025-02-01 00:00:00"],
  ["2025-01-31 12:00", "end", "2025-01-31 12:00:00"],
  ["2025-01-31T07:00:00+07:00", "start", "2025-01-31 00:00:00"],
  ["2025-01-31 10:00:00.000120Z", "start", "2025-01-31 10:00:00.00012"],
])("reads %s as the %s %s", (text, side, expected) => {
  expect(parseInstant(text, side)).toBe(expected);
});

it.each(["01/02/2025", "2025-02-30", "2025-01-01 25:00", "", "2025-01-01 noon"])(
  "refuses %j as a time",
  (text) => {
    expect(() => parseInstant(text, "start")).toThrow(/is not a (date|time)/);
  },
);

it("widens to whole units of a zone, across a change of the clocks", () => {
  const range = { start: "2025-03-09 12:00:00", end: "2025-03-10 04:00:00.000001" };
  expect(widen(range, "day", "America/New_York")).toEqual({
    start: "2025-03-09 05:00:00",
    end: "2025-03-11 04:00:00",
  });
  expect(widen(range, "month", "UTC")).toEqual({ start: "2025-03-01 00:00:00", end: "2025-04-01 00:00:00" });
  expect(widen(ALL_TIME, "year", "UTC+7")).toEqual(ALL_TIME);
});

it("joins ranges that touch, and closes the narrowest gaps to keep to a number", () => {
  const days = (start, end) => ({ start: `2025-01-${start} 00:00:00`, end: `2025-01-${end} 00:00:00` });
  const ranges = [days(28, 29), days(10, 12), days(12, 13), days(10, 11), days(15, 16)];
  expect(joinRanges(ranges)).toEqual([days(10, 13), days(15, 16), days(28, 29)]);
  expect(joinRanges(ranges, 2)).toEqual([days(10, 16), days(28, 29)]);
});
