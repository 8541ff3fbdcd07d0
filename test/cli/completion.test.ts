import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { createProject, emptyHome, MAIN } from "../support/project.ts";

const offered = async (project, line, env) =>
  (await project.succeed(["--complete", ...line.split(" ")], env)).stdout.split("\n").slice(0, -1);

it.each([
  ["m", ["month", "maintain", "migrate"]],
  ["jobs e", ["enable", "export"]],
  ["jobs add q", ["quarter"]],
  ["jobs add day a --kind ", ["export", "load", "view", "ingest"]],
  ["jobs apply ", []],
  ["jobs show ", []],
  ["day --dr", ["--dry-run"]],
  ["1 --only a --restate y", ["yesterday"]],
  ["logs --job-type = w", ["week"]],
  ["nonsense ", []],
])("completes %j, creating nothing", async (line, words) => {
  const home = emptyHome({}, { inProcess: true });
  expect(await offered(home, line)).toEqual(words);
  expect(home.files(".")).toEqual([]);
});

it("completes job names without the database, and Bash gets them as plain words", async () => {
  const project = await createProject({ inProcess: true });
  await project.addJob("sales $(touch x)", undefined);
  await project.addJob("stock", undefined);
  await project.succeed(["jobs", "list"]);
  expect(await offered(project, "day --only st", { PG_DATABASE: "there_is_none" })).toEqual(["stock"]);

  const { stdout: script } = await project.succeed(["completion", "bash"], { LOG_LEVEL: "wrong" });
  const tab = `daybook() { "$NODE" "$MAIN" "$@"; }; ${script}
    COMP_WORDS=(daybook preview s); COMP_CWORD=2; _daybook; printf '%s\\n' "\${COMPREPLY[@]}"`;
  const env = { ...project.env, NODE: process.execPath, MAIN };
  expect(execFileSync("bash", ["--norc", "-c", tab], { cwd: project.home, env, encoding: "utf8" })).toBe(
    "sales\\ \\$\\(touch\\ x\\)\nstock\n",
  );
  expect(project.files(".")).not.toContain("x");
});

it.each(['"', "'"])(
  "completes a name after an opening %s so that Bash reads it back whole",
  async (quote) => {
    const project = await createProject({ inProcess: true });
    const name = 'Doanh thu Hà Nội\'s "$x" `y`! z';
    await project.addJob(name, undefined, { sql_path: "a.sql" });
    await project.succeed(["jobs", "list"]);
    const { stdout: script } = await project.succeed(["completion", "bash"]);
    const tab = `daybook() { "$NODE" "$MAIN" "$@"; }; ${script}
    COMP_WORDS=(daybook preview "$QUOTE"Do); COMP_CWORD=2; _daybook; eval "printf %s $QUOTE$COMPREPLY$QUOTE"`;
    const env = { ...project.env, NODE: process.execPath, MAIN, QUOTE: quote };
    expect(execFileSync("bash", ["--norc", "-c", tab], { cwd: project.home, env, encoding: "utf8" })).toBe(
      name,
    );
  },
);
