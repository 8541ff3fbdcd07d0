import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect } from "vitest";

const COLUMNS = Object.entries({ id: "text", at: "timestamp", amount: "integer", version: "integer" });

/** Ingest jobs on the folder `in`. A row is written `id day amount version`, such as `a 15 10 1`. */
export function csvFolder(lake) {
  const place = (name) => join(lake.home, `in/${name}.csv`);
  const line = (row) => {
    const [id, day, amount = 0, version = 1] = row.split(" ");
    return `${id},2025-01-${day.padStart(2, "0")} 12:00,${amount},${version}\n`;
  };
  lake.write("in/README.md", "");
  return {
    addJob(name, options = {}) {
      const columns = COLUMNS.map(([name, type]) => ({ name, type }));
      const usual = { source: "csv", path: "in", columns, keys: ["id", "at"], time_column: "at" };
      return lake.add(name, undefined, { ...usual, ...options }, { kind: "ingest", sql_path: null });
    },
    put: (name, ...rows) => lake.write(`in/${name}.csv`, `id,at,amount,version\n${rows.map(line).join("")}`),
    remove: (name) => rmSync(place(name), { force: true }),
    rename: (from, to) => renameSync(place(from), place(to)),
  };
}

/** Changes files at random. After each change, a job that reads what it must has to end like one that reads everything. */
export async function expectSameAsReadingAll(lake, options, { seed, steps }) {
  const folder = csvFolder(lake);
  await folder.addJob("some", options);
  // A check that counts rows needs all files.
  await folder.addJob("every", { ...options, checks: [{ type: "row_count", min: 0 }] });
  const small = (max) => fc.integer({ min: 1, max });
  const row = fc.tuple(fc.constantFrom(..."abcdé"), small(3), small(9), small(2));
  const change = fc.tuple(small(6), fc.uniqueArray(row, { maxLength: 4, selector: ([id]) => id }), small(8));
  let spared = 0;
  for (const [file, rows, kind] of fc.sample(fc.noBias(change), { seed, numRuns: steps })) {
    if (kind === 1) folder.remove(file);
    else
      folder.put(
        file,
        ...rows.map(([id, day, amount, version]) => `${id} ${2 * file + day} ${amount} ${version}`),
      );
    const { some, every } = await lake.tryLoad();
    const failureOf = ({ status, error_code }) => status === "failed" && error_code;
    expect(failureOf(some), some.message).toBe(failureOf(every));
    if (failureOf(some)) {
      expect(some.error_code, some.message).toMatch(/DUPLICATE_KEYS|MISSING_FILES|EMPTY_RESULT/);
      folder.remove(file);
      await lake.load({ force: true });
    }
    const columns = 'id, "at", amount, version';
    expect(await lake.shown("some", columns)).toBe(await lake.shown("every", columns));
    if (some.details.files_read < some.details.files) spared++;
  }
  expect(spared).toBeGreaterThan(0);
}

/** What every target must do when files come, change and go. */
export async function expectFolderFollowed(lake) {
  const folder = csvFolder(lake);
  await folder.addJob("kept", { latest_by: "version" });
  await folder.addJob("mirrored", { latest_by: "version", strategy: "replace-range" });
  const filesRead = async () =>
    Object.values(await lake.load()).map((entry: { details }) => entry.details.files_read);
  const shown = async () => [await lake.shown("kept"), await lake.shown("mirrored")];

  folder.put("1", "a 1 10", "Đà'\\ 1 20");
  folder.put("2", "a 2 30", "c 2 40");
  expect(await filesRead()).toEqual([2, 2]);
  expect((await lake.load()).kept.error_code).toBe("no_new_data");
  // The same key and version as in file 2, whose greater amount wins the tie.
  folder.put("3", "a 2 5", "b 2 50");
  expect(await filesRead()).toEqual([2, 2]);
  folder.put("1", "Đà'\\ 1 21");
  expect(await filesRead()).toEqual([1, 1]);
  expect(await shown()).toEqual(["a:10 a:30 b:50 c:40 Đà'\\:21", "a:30 b:50 c:40 Đà'\\:21"]);

  folder.remove("2");
  expect((await lake.tryLoad()).mirrored.message).toMatch(/in\/2.csv is no longer there.*"upsert".*--force/);
  expect(await lake.shown("mirrored")).toBe("a:30 b:50 c:40 Đà'\\:21");
}
