import fc from "fast-check";
import { expect, it } from "vitest";
import { addDays } from "../../jobs/calendar/dates.ts";
import { cutoffOf, prune } from "../../jobs/export/prune.ts";
import { tryLock } from "../../jobs/job-db/locks.ts";
import { createProject } from "../support/project.ts";
import { bucketStore, storeWith } from "../support/stores.ts";

const CUTOFF = "2025-01-12";
const RETENTION = {
  table: "sales",
  jobType: 1,
  cutoff: CUTOFF,
  keepLast: 0,
  spared: new Set(["sales/2025-01-03/"]),
};

const folder = fc.record({
  table: fc.constantFrom("sales", "sales", "sales", "sales_v2", "sale", "sales/archive"),
  date: fc.integer({ min: 0, max: 25 }).map((days) => addDays("2024-12-28", days)),
  spell: fc.constantFrom("dashes", "dashes", "digits", "suffixed", "impossible"),
  marker: fc.constantFrom(undefined, "", '{"job_type": 1}', '{"job_type": 3}'),
});
const nameOf = ({ date, spell }) =>
  ({
    dashes: date,
    digits: date.replaceAll("-", ""),
    suffixed: `${date}_old`,
    impossible: `2024-13-${date.slice(8)}`,
  })[spell];

it.each([
  ["a folder", storeWith],
  ["a bucket", bucketStore],
])("takes from %s exactly the keys that the rule names, among more than 1,000", async (_, open) => {
  const store = await open();
  const samples = fc.sample(folder, { seed: 5, numRuns: 150 });
  const crowded = { table: "sales", date: "2024-01-01", spell: "dashes", files: 1010 };
  const folders = new Map([...samples, crowded].map((each) => [`${each.table}/${nameOf(each)}/`, each]));

  const objects = [{ key: "p/sales/20240102", text: "a file, not a folder", stays: true }];
  for (const [path, { table, date, spell, marker, files = 1 }] of folders) {
    const isOldDate = table === "sales" && ["dashes", "digits"].includes(spell) && date <= CUTOFF;
    const stays = !isOldDate || marker?.includes("3") || RETENTION.spared.has(path);
    for (let n = 0; n < files; n++) objects.push({ key: `p/${path}part-${n}`, text: "x", stays });
    if (marker !== undefined) objects.push({ key: `p/${path}_SUCCESS`, text: marker, stays });
  }
  for (let at = 0; at < objects.length; at += 20) {
    await Promise.all(objects.slice(at, at + 20).map(({ key, text }) => store.putText(key, text)));
  }

  const { pruned } = await prune({ store, prefix: "p/" }, RETENTION, (await createProject()).connect());
  expect(pruned.length).toBeGreaterThan(10);
  expect(await store.listKeys("p/")).toEqual(objects.flatMap(({ key, stays }) => (stays ? key : [])).sort());
});

it("leaves a folder that another run is publishing", async () => {
  const [store, project] = [await storeWith(), await createProject()];
  await store.putText("sales/20250101/sales.csv", "x");
  await tryLock(project.connect(), "sales for 2025-01-01");
  expect((await prune({ store, prefix: "" }, RETENTION, project.connect())).pruned).toEqual([]);
});

it("counts back from the input date or today, whichever is earlier, and keeps all at zero", () => {
  expect(cutoffOf("2025-01-15", "2025-06-01", 3)).toBe("2025-01-12");
  expect(cutoffOf("2052-01-15", "2025-01-16", 3)).toBe("2025-01-13");
  expect(cutoffOf("2025-01-15", "2025-06-01", 0)).toBeUndefined();
});
