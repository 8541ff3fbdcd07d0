import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { killSwitch } from "../load/kill-switch.ts";
import { createLake } from "../load/lake.ts";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { csvFolder, expectFolderFollowed, expectSameAsReadingAll } from "./csv-folder.ts";

const STEPS = 8;
const MIRROR = { strategy: "replace-range" };

/** The table `t`, loaded from two files. */
async function loaded(options = {}) {
  const lake = await createLake({ inProcess: true });
  const folder = csvFolder(lake);
  await folder.addJob("t", options);
  folder.put("1", "a 1 10", "z 1 11");
  folder.put("2", "b 2 20");
  await lake.load();
  return { lake, folder, load: async (flags?) => (await lake.tryLoad(flags)).t };
}

describe("unchanged files", () => {
  test("are not read again, unless they may hold a changed key", async () => {
    await expectFolderFollowed(await createLake());
  });

  test.each([
    [{}],
    [{ latest_by: "version" }],
    [{ latest_by: "source", keys: "id" }],
    [MIRROR],
    [{ ...MIRROR, latest_by: "version" }],
    [{ ...MIRROR, latest_by: "version", keys: "id" }],
  ])("leave the table as reading them would, with %j", async (options) => {
    await expectSameAsReadingAll(await createLake(), options, { seed: 7, steps: STEPS });
  });

  test("are not read for a key within their bounds that is new, but are for one that they hold", async () => {
    const { folder, load } = await loaded({ keys: "id" });
    folder.put("3", "m 3 30");
    expect((await load()).message).toContain("1 of 3 file(s)");
    folder.put("4", "z 4 40");
    expect((await load()).error_code).toBe("DUPLICATE_KEYS");
  });

  test("are read when a flag asks for it, and a load of a range does not count as reading them", async () => {
    const { lake, folder, load } = await loaded();
    for (const flags of [{ force: true }, { mode: "full" }])
      expect((await load(flags)).details.files_read).toBe(2);
    folder.put("3", "c 3 30", "d 4 40");
    await load({ start: "2025-01-03 00:00:00", end: "2025-01-04 00:00:00" });
    expect(await lake.shown("t")).toBe("a:10 b:20 c:30 z:11");
    await load();
    expect(await lake.shown("t")).toBe("a:10 b:20 c:30 d:40 z:11");
  });

  test.each([
    ["the table was reset", (lake) => lake.succeed(["reset", `${lake.schema}.t`, "--yes"])],
    ["the table was dropped", (lake) => lake.succeed(["reset", `${lake.schema}.t`, "--drop", "--yes"])],
    [
      "another program changed the table",
      (lake) =>
        plainDuckdb(`UPDATE ${lake.schema}.t SET amount = 0`, join(lake.home, ".daybook/lake.duckdb")),
    ],
    ["the job changed", (lake) => lake.query(`UPDATE etl_job SET options = options || '{"decimal": "."}'`)],
    [
      "the state is the last release's",
      (lake) => lake.query("UPDATE etl_load_state SET state = state - 'files'"),
    ],
  ])("are read after %s", async (_, disturb) => {
    const { lake, folder, load } = await loaded();
    await disturb(lake);
    folder.put("3", "c 3 30");
    expect((await load()).details.files_read).toBe(3);
    expect(await lake.shown("t")).toBe("a:10 b:20 c:30 z:11");
  });

  test("are read after the job database was restored, so no row is added twice", async () => {
    const { lake, folder, load } = await loaded(MIRROR);
    const tables = ["etl_load_state", "etl_table_change", "daybook_state"];
    for (const table of tables) await lake.query(`CREATE TABLE old_${table} AS TABLE ${table}`);
    folder.put("3", "c 3 30");
    await load();
    for (const table of tables)
      await lake.query(
        `DELETE FROM ${table}; INSERT INTO ${table} OVERRIDING SYSTEM VALUE TABLE old_${table}`,
      );
    expect((await load()).details.files_read).toBe(3);
    expect(await lake.shown("t")).toBe("a:10 b:20 c:30 z:11");
  });

  test("and a new one are each in the table once, wherever a run is killed", async () => {
    const { lake, folder } = await loaded(MIRROR);
    const killed = await killSwitch(lake);
    for (let nth = 1, wasKilled = true; wasKilled; nth++) {
      folder.put(`new${nth}`, `n ${nth + 2}`);
      wasKilled = await killed(["load"], nth);
      await lake.load();
      expect((await lake.shown("t")).split(" ")).toHaveLength(3 + nth);
    }
  });

  test("are read by the run after an upsert in place of replace-range, which has rows to delete", async () => {
    const { lake, folder, load } = await loaded(MIRROR);
    folder.put("1", "a 1 12");
    await load({ strategy: "upsert" });
    await load();
    expect(await lake.shown("t")).toBe("a:12 b:20");
  });
});

describe("rows that were once loaded", () => {
  test.each([[{}], [MIRROR]])(
    "stay when the folder is empty, which is no new data, with %j",
    async (options) => {
      const { lake, folder, load } = await loaded({ ...options, checks: [{ type: "row_count", min: 1 }] });
      for (const name of ["1", "2"]) folder.remove(name);
      expect(await load()).toMatchObject({ status: "skipped", error_code: "no_new_data" });
      expect(await lake.shown("t")).toBe("a:10 b:20 z:11");
    },
  );

  test.each([
    ["has only a header", (folder) => folder.put("2")],
    ["is no longer there", (folder) => folder.remove("2")],
  ])("are deleted only with --force when their file %s", async (cause, spoil) => {
    const { lake, folder, load } = await loaded(MIRROR);
    spoil(folder);
    const range = { start: "2025-01-02 00:00:00", end: "2025-01-03 00:00:00" };
    for (const flags of [{}, range, { mode: "full", strategy: "overwrite" }])
      expect((await load(flags)).message).toMatch(new RegExp(`in/2.csv ${cause}.*--force`));
    await lake.query("DELETE FROM etl_load_state");
    expect((await load()).error_code).toBe("MISSING_FILES");
    expect(await lake.shown("t")).toBe("a:10 b:20 z:11");
    await load({ force: true });
    expect(await lake.shown("t")).toBe("a:10 z:11");
  });

  test("stay through a rebuild of an upsert's table whose old files were moved away", async () => {
    const { folder, load } = await loaded();
    folder.remove("1");
    expect((await load()).error_code).toBe("no_new_data");
    expect((await load({ mode: "full", strategy: "overwrite" })).error_code).toBe("MISSING_FILES");
  });

  test("may move to another file, and are then kept when that one goes", async () => {
    const { lake, folder, load } = await loaded(MIRROR);
    folder.rename("2", "3");
    expect((await load()).status).toBe("success");
    folder.put("1", "a 1 10");
    folder.put("4", "z 1 11");
    await load();
    folder.remove("4");
    expect((await load()).message).toContain("in/4.csv is no longer there");
    expect(await lake.shown("t")).toBe("a:10 b:20 z:11");
  });

  test("do not give way to an older version when a correction is moved away", async () => {
    const { folder, load } = await loaded({ ...MIRROR, latest_by: "version" });
    folder.put("3", "b 2 5 2");
    await load();
    folder.remove("3");
    expect((await load()).error_code).toBe("MISSING_FILES");
  });
});

test("a refusal names the right file among several of the same layout", async () => {
  const { folder, load } = await loaded();
  folder.put("3");
  folder.put("4", "c 3 30", "d 3 x");
  expect((await load({ force: true })).message).toContain('in/4.csv:3: amount "x" is not a number');
});

test("a file larger than Node's heap is loaded", async () => {
  const lake = await createLake();
  await csvFolder(lake).addJob("t", { latest_by: "version" });
  await plainDuckdb(`COPY (
    SELECT repeat('x', 1000) || range AS id, TIMESTAMP '2025-01-15 12:00' AS "at", 1 AS amount, 1 AS version
    FROM range(70000)) TO '${lake.home}/in/large.csv'`);
  await lake.succeed(["load"], { NODE_OPTIONS: "--max-old-space-size=64" });
  expect(await lake.shown("t", "count(DISTINCT id), sum(amount)")).toBe("70000:70000");
});
