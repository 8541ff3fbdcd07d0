import { expect, it } from "vitest";
import { formatBytes, formatCount, formatDuration, formatTime } from "../../jobs/support/format.ts";

it.each([
  [formatCount, 1_234_567, "1,234,567"],
  [formatCount, -1234.5678, "-1,234.5678"],
  [formatBytes, 257, "257 B"],
  [formatBytes, 32_000, "32.0 kB"],
  [formatDuration, 52.6, "53 ms"],
  [formatDuration, 119_000, "119.0 s"],
  [formatDuration, 150_000, "2.5 min"],
  [formatDuration, null, ""],
])("shows amount %#", (format, value, text) => {
  expect(format(value)).toBe(text);
});

it("shows a time in the given zone", () => {
  expect(formatTime("2025-01-14T17:30:59Z", "UTC+7")).toBe("2025-01-15 00:30");
});
