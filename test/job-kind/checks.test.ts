import { expect, it } from "vitest";
import { createProject } from "../support/project.ts";

const DAY = ["1", "2025-01-15"];
const ROWS = `FROM (VALUES (1, 5, '7', DATE '2025-01-15'), (1, -1, 'n/a', DATE '2025-01-15'), (NULL, 2001, NULL, DATE '2024-01-01'))
  t(id, "the amount", code, day)`;

it("passes good rows, and counts the bad ones for each kind of check", async () => {
  const cases = [
    [{ type: "not_null", columns: ["day"] }],
    [{ type: "not_null", columns: ["ID", "day"] }, "1 row(s) have NULL in ID or day"],
    [{ type: "unique", columns: ["id", "the amount"] }],
    [{ type: "unique", columns: "id" }, "1 value(s) of (id) occur more than once"],
    [{ type: "range", column: "the amount", min: -1, max: 2001 }],
    [
      { type: "range", column: "the amount", min: 0, max: 2000 },
      "2 row(s) have the amount below 0 or above 2000",
    ],
    [{ type: "range", column: "day", min: "2025-01-01" }, "1 row(s) have day below 2025-01-01"],
    [{ type: "range", column: "code", max: 10 }, "1 row(s) have code above 10"],
    [{ type: "row_count", min: 3, max: 3 }],
    [{ type: "row_count", min: 4 }, "3 row(s), fewer than 4"],
    [{ type: "row_count", max: 0 }, "3 row(s), more than 0"],
    [{ type: "sql", sql: "SELECT * FROM result WHERE code = '{{ not_a_template }}'; -- none" }],
    [
      { type: "sql", name: "refunds", sql: 'FROM result WHERE "the amount" < 0' },
      "check refunds failed: 1 row(s) found",
    ],
    [{ type: "not_null", columns: ["dya"] }, 'did you mean "day"'],
  ];
  const project = await createProject({ inProcess: true });
  for (const [index, [check]] of cases.entries())
    await project.addJob(`job${index}`, ROWS, { options: { checks: [check] } });
  expect((await project.run(DAY)).code).toBe(1);
  expect(await project.log()).toMatchObject(
    cases.map(([, finding]) =>
      finding
        ? { operation_type: "CHECK_DATA", message: expect.stringContaining(finding) }
        : { status: "success" },
    ),
  );
});

it("keeps the earlier file on an error, and publishes with a note on a warning", async () => {
  const project = await createProject({ inProcess: true });
  const checks = (severity) => ({ checks: [{ type: "range", column: "n", max: 1, severity }] });
  await project.addJob("sales", "SELECT 1 AS n", { options: checks("error") });
  await project.succeed(DAY);
  project.write("templates/sales.sql", "SELECT 2 AS n");
  expect([(await project.run(DAY)).code, project.report("sales")]).toEqual([1, "n\n1\n"]);

  await project.query("UPDATE etl_job SET options = $1", [checks("warning")]);
  expect([(await project.run(DAY)).code, project.report("sales")]).toEqual([0, "n\n2\n"]);
  expect((await project.log())[2]).toMatchObject({
    error_level: "WARNING",
    message: expect.stringContaining("n above 1"),
  });
});

it("blocks a drop against the median of recent periods, down to no rows at all", async () => {
  const project = await createProject({ inProcess: true });
  const sql = "FROM range({{ [100, 100, 900, 50, 49, 0][day_utc_7 | int - 1] }})";
  await project.addJob("sales", sql, {
    options: { checks: [{ type: "row_drop", max_percent: 50, runs: 3 }] },
  });
  await project.run(["backfill", "1", "--from", "2025-01-01", "--to", "2025-01-06"]);
  const log = await project.log();
  expect(log.map(({ status }) => status)).toEqual([
    "success",
    "success",
    "success",
    "success",
    "failed",
    "failed",
  ]);
  expect(log[4].message).toContain("49 row(s), 51.0% below the median of 100 in the last 3 period(s)");
});

it.each([
  [{ not_null: ["id"] }, /options\.checks must be a list/],
  [[{ type: "uniqe", columns: "id" }], /options\.checks\.0 needs a "type".*did you mean "unique"/],
  [[{ type: "range", column: "n" }], /needs a "min" or a "max"/],
  [
    [{ type: "unique", column: "id" }],
    /columns is required\n.*column is not an option; did you mean "columns"/,
  ],
])("explains the mistake in %j", async (checks, message) => {
  const project = await createProject({ inProcess: true });
  await project.addJob("sales", "SELECT 1", { options: { checks } });
  expect((await project.run(DAY)).stderr).toMatch(message);
});
