import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { filesUnder } from "../../support/project.ts";
import { lost } from "./compare.ts";
import { addJobs, serverProject } from "./project.ts";
import { released, today } from "./versions.ts";

const COLUMNS = `
  SELECT relname AS relation, format('%s.%s %s', relname, attname, format_type(atttypid, atttypmod)) AS label,
    attnotnull AND NOT atthasdef AND attidentity = '' AS needs_value
  FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
  WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'v', 'm') AND attnum > 0 AND NOT attisdropped`;

const labels = (columns) => columns.map(({ label }) => label);

async function columnsAfter(...versions) {
  const project = await serverProject();
  for (const version of versions) await project.run(version, ["migrate"]);
  return project.query(versions.at(-1), COLUMNS);
}

describe.each(released)("the job database of $release", ({ old }) => {
  it("has its migrations kept byte for byte", () => {
    const names = filesUnder(join(old, "migrations"));
    const read = (version) => names.map((name) => readFileSync(join(version, "migrations", name), "latin1"));
    expect(names).not.toEqual([]);
    expect(read(today)).toEqual(read(old));
  });

  it.each([
    ["an upgraded database", [old, today]],
    ["a new database", [today]],
  ])("has every column and type in %s, where an INSERT needs no further value", async (_, versions) => {
    const [before, now] = await Promise.all([columnsAfter(old), columnsAfter(...versions)]);
    expect(labels(before)).toEqual(
      expect.arrayContaining(["etl_job.options jsonb", "view_etl_job_status.state text"]),
    );
    expect(lost(labels(before), labels(now))).toEqual([]);

    const oldRelations = before.map(({ relation }) => relation);
    const needed = (columns) =>
      labels(columns.filter(({ relation, needs_value }) => needs_value && oldRelations.includes(relation)));
    expect(lost(needed(now), needed(before))).toEqual([]);
  });

  it("gets the log row that the release had to leave on disk", async () => {
    const project = await serverProject();
    const waiting = () => filesUnder(join(project.home, ".daybook/pending-log"));
    await project.run(old, ["migrate"]);
    await addJobs(project, old, [{ table_name: "report", sql: "SELECT 1 AS n" }]);
    await project.query(old, "ALTER TABLE etl_job_log ADD CONSTRAINT refuse CHECK (false)");
    await project.run(old, ["day", "2025-01-15"], { code: 3 });
    await project.query(old, "ALTER TABLE etl_job_log DROP CONSTRAINT refuse");
    expect(waiting()).toHaveLength(1);

    await project.run(today, ["day", "2025-01-16"]);
    expect(
      await project.query(today, "SELECT input_date::text, status FROM etl_job_log ORDER BY id"),
    ).toEqual([
      { input_date: "2025-01-15", status: "success" },
      { input_date: "2025-01-16", status: "success" },
    ]);
    expect(waiting()).toEqual([]);
  });
});
