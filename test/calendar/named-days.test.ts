import { expect, it } from "vitest";
import { inputDateOf, parseDays } from "../../jobs/calendar/named-days.ts";
import { instantFor, periodFor } from "../../jobs/cli/dates.ts";
import { createProject } from "../support/project.ts";

const TODAY = "2025-03-01";

it.each([
  ["2025-1-5", "2025-01-05", "2025-01-05"],
  ["Yesterday", "2025-02-28", "2025-02-28"],
  ["today", "2025-03-01", "2025-03-01"],
  ["2025-W01", "2024-12-30", "2025-01-05"],
  ["2020-w53", "2020-12-28", "2021-01-03"],
  ["2024-2", "2024-02-01", "2024-02-29"],
  ["2025-Q4", "2025-10-01", "2025-12-31"],
  ["2025", "2025-01-01", "2025-12-31"],
])("%s is the days from %s to %s", (text, first, last) => {
  expect(parseDays(text, TODAY)).toMatchObject({ first, last });
});

it.each([
  "2025-13",
  "2025-00",
  "2025-Q0",
  "2025-Q5",
  "2025-W00",
  "2025-W53",
  "202501",
  "01-2025",
  "",
  "constructor",
])("%j is no date", (text) => expect(() => parseDays(text, TODAY)).toThrow(/is not a date/));

it("refuses a period that is not the job's own", () => {
  expect(() => inputDateOf("2025-01", 1, TODAY)).toThrow(/daybook backfill day --from 2025-01 --to 2025-01/);
  expect(() => inputDateOf("2025-02", 4, TODAY)).toThrow(/give a quarter such as 2025-Q1, or a day in it$/);
});

it("takes yesterday in the business zone, and a load's range as whole days", () => {
  const clock = (zone) => ({ settings: { zone }, now: new Date("2025-01-31T18:00:00Z") });
  expect(["UTC+7", "UTC"].map((zone) => periodFor(1, "yesterday", clock(zone)).date)).toEqual([
    "2025-01-31",
    "2025-01-30",
  ]);
  expect(["start", "end"].map((side) => instantFor("2025-01", side, clock("UTC+7")))).toEqual([
    "2025-01-01 00:00:00",
    "2025-02-01 00:00:00",
  ]);
});

it("writes a named month where a backfill does, and every command finds it by that name", async () => {
  const project = await createProject({ inProcess: true, env: { RETENTION_DAYS: "0" } });
  await project.addJob("sales", "SELECT '{{ date_str }}' AS d", { job_type: 3 });
  const output = async (...args) => (await project.succeed(args)).stdout;
  await output("month", "2025-01");
  expect(await output("backfill", "month", "--from", "2025-Q1", "--to", "2025-Q1")).toContain(
    "1 job period(s) had succeeded",
  );
  expect(["01-31", "02-28", "03-31"].map((day) => project.report("sales", `2025-${day}`))).toEqual([
    "d\n2025-01-31\n",
    "d\n2025-02-28\n",
    "d\n2025-03-31\n",
  ]);
  expect(await output("render", "sales", "2025-02")).toBe("SELECT '2025-02-28' AS d\n");
  expect(await output("verify", "--from", "2025-02", "--to", "2025")).toContain("2 date(s) verified");
  expect(JSON.parse(await output("logs", "--date", "2025-02", "--json"))).toMatchObject([
    { input_date: "2025-02-28" },
  ]);
  expect(await output("check", "month", "2025-02")).toContain("0 with errors");
  expect(await output("compare", "month", "2025-02", "--against", "mirror")).toContain("1 of 1");
});
