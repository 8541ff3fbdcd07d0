import * as v from "valibot";
import { expect, test } from "vitest";
import { periodOf } from "../../jobs/calendar/period.ts";
import { fillPlaceholders, keyInName, placeholderText } from "../../jobs/export/placeholders.ts";

const period = periodOf(3, "2025-01-15", "Asia/Ho_Chi_Minh");

test.each([
  ["{table}_{date}", "sales_2025-01-15"],
  ["{start:yyyyMMdd}-{end:dd.MM.yy}", "20250101-31.01.25"],
  ["{date:MMMM yyyy, 'Q'q, kkkk-'W'WW}", "January 2025, Q1, 2025-W03"],
  ["{key}", "{table} $&"],
])("%s is filled in as %s", (text, filled) => {
  expect(v.parse(placeholderText, text)).toBe(text);
  expect(fillPlaceholders(text, { table: "sales", period, key: "{table} $&" })).toBe(filled);
});

test.each([
  ["{tabel}", /unknown placeholder \{tabel\}.*table/],
  ["{{ date_str }}", /not a template/],
  ["{date", /has a brace/],
  ["{key:yyyy}", /only a date takes a pattern/],
  ["{date:YYYYMMDD}", /not a date pattern/],
  ["{date:yyyymmdd}", /not a date pattern/],
  ["{date:%d}", /not a date pattern/],
  ["{date:}", /not a date pattern/],
])("%s is refused", (text, message) => {
  expect(() => v.parse(placeholderText, text)).toThrow(message);
});

test.each([
  ["Hà Nội 2", "Hà Nội 2"],
  ["../x", "~2E.~2Fx"],
  ["..", "~2E~2E"],
  ["a\\b:c\n", "a~5Cb~3Ac~0A"],
  ["a~2Fb", "a~7E2Fb"],
  ["a%2Fb", "a~252Fb"],
  ["_SUCCESS", "~5FSUCCESS"],
  ["nul", "~6Eul"],
  ["", "_empty"],
  ["_empty", "~5Fempty"],
])("the key %j is %s in a name", (key, name) => {
  expect(keyInName(key)).toBe(name);
});

test("long keys are cut between characters, and stay different", () => {
  const [a, b] = ["a", "b"].map((end) => keyInName("😀".repeat(100) + end));
  expect(a).toMatch(/^(😀){25}~~[0-9a-f]{16}$/u);
  expect(a).not.toBe(b);
});
