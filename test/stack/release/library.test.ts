import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { lost } from "./compare.ts";
import { addJobs, embeddedProject, serverProject } from "./project.ts";
import { compileErrors, programTypedAgainst } from "./typed-program.ts";
import { released, today } from "./versions.ts";

/** Makes a version the project's package "daybook". */
function install(project, version) {
  mkdirSync(join(project.home, "node_modules"));
  symlinkSync(version, join(project.home, "node_modules/daybook"));
  return project;
}

/** What a program prints, in a project with a daily and a weekly report. */
async function printedBy(version, program) {
  const project = install(await serverProject(), version);
  await project.run(version, ["migrate"]);
  await addJobs(project, version, [
    { table_name: "daily", sql: "SELECT 1 AS n" },
    { table_name: "weekly", sql: "SELECT 7 AS n", job_type: 2 },
  ]);
  project.write("program.mjs", program);
  const { code, stdout, stderr } = await project.node(["program.mjs"]).done;
  expect(code, stderr).toBe(0);
  return stdout;
}

describe.each(released)("a program written for the library of $release", ({ old }) => {
  const printedByBoth = (program) => Promise.all([old, today].map((version) => printedBy(version, program)));

  it("finds every export, and every field of the results", async () => {
    const printed = await printedByBoth(`
      import * as daybook from "daybook";
      const result = await daybook.run("day", "2025-01-15");
      const parts = { daybook, result, job: result.jobs[0], period: daybook.period("day", "2025-01-15") };
      for (const [part, fields] of Object.entries(parts))
        for (const [name, value] of Object.entries(fields))
          if (value !== undefined) console.log(part + "." + name, typeof value);`);
    const [before, now] = printed.map((text) => text.split("\n"));
    expect(before).toEqual(expect.arrayContaining(["daybook.UsageError function", "job.sha256 string"]));
    expect(lost(before, now)).toEqual([]);
  });

  it("prints the same, if it is the example in the release's manual", async () => {
    const [, example] = /```js\n(.*?)```/s.exec(readFileSync(join(old, "docs/library.md"), "utf8"));
    const [before, now] = await printedByBoth(example);
    expect(before).toContain("daily success");
    expect(now).toBe(before);
  });

  it("compiles against today's declarations", () => {
    const project = install(embeddedProject(), today);
    const program = programTypedAgainst(old);
    expect(program).toContain("now.backfill satisfies");
    project.write("program.mts", program);
    expect(compileErrors(join(project.home, "program.mts"))).toEqual([]);
  });
});
