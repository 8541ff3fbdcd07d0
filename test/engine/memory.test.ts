import { join } from "node:path";
import { expect, test } from "vitest";
import { defaultMemoryLimit, withLittleMemory } from "../../jobs/engine/duckdb/memory.ts";
import { DuckdbProcess } from "../../jobs/engine/duckdb/duckdb-process.ts";
import { eventually } from "../support/processes.ts";
import { createProject, emptyHome } from "../support/project.ts";

const GIB = 2 ** 30;
const LIMIT = "SELECT current_setting('memory_limit')";

test.each([
  [1, 24 * GIB, "19220MiB"],
  [4, 24 * GIB, "4715MiB"],
  [1, GIB, "379MiB"],
  [4, GIB, "128MiB"],
])("%i DuckDB process(es) in %i bytes get %s each", (processes, available, limit) => {
  expect(defaultMemoryLimit(processes, available)).toBe(limit);
});

test("--parallel divides the default limit, and not one that is set", async () => {
  const project = await createProject({ inProcess: true });
  await project.addJob("limit", "SELECT parse_formatted_bytes(current_setting('memory_limit')) AS bytes");
  const limitWith = async (parallel, env) => {
    await project.succeed(["1", "2025-01-15", "--parallel", parallel], env);
    return Number(project.report("limit").split("\n")[1]);
  };
  expect(await limitWith("2")).toBeLessThan((await limitWith("1")) / 2);
  expect(await limitWith("2", { DUCKDB_MEMORY_LIMIT: "2GiB" })).toBe(2 * GIB);
});

/** A DuckDB with 3.3 GiB, beside a large file whose writing lasts until `finish`. */
async function writingLargeFile(onTestFinished) {
  const { home, write } = emptyHome();
  const duckdb = new DuckdbProcess(home);
  onTestFinished(() => duckdb.close());
  await duckdb.call("open", { memory_limit: "3.35GiB", threads: "1" });
  write("large", Buffer.alloc(40 * 2 ** 20));
  const rows = (statement) => duckdb.call("rowsAside", statement);
  let end;
  const done = withLittleMemory(new Promise((resolve) => (end = resolve)), join(home, "large"), rows);
  const limit = async () => String(await rows(LIMIT));
  await eventually(async () => (await limit()) === "512.0 MiB");
  return { rows, limit, finish: () => (end("written"), done) };
}

test("a large file lowers the limit until it is written", async ({ onTestFinished }) => {
  const { limit, finish } = await writingLargeFile(onTestFinished);
  expect([await finish(), await limit()]).toEqual(["written", "3.3 GiB"]);
});

test("a query that then needs memory gets the whole limit back", async ({ onTestFinished }) => {
  const { rows, limit, finish } = await writingLargeFile(onTestFinished);
  await rows("CREATE TABLE held AS FROM range(40000000)");
  await eventually(async () => (await limit()) === "3.3 GiB");
  expect(await finish()).toBe("written");
});
