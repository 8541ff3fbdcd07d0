import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../../config/package-root.ts";
import { csvOptions } from "../../../jobs/ingest/csv/csv-options.ts";
import { SQL_TYPES } from "../../../jobs/ingest/staged-rows.ts";
import { quoteText } from "../../../jobs/sql/quote.ts";
import { openCsvReader } from "../../ingest/csv-reader.ts";
import { randomCsv } from "../../ingest/random-csv.ts";

/** The last commit that read every cell in JavaScript. */
const BEFORE = "50ba1f3";

// Below the package, so that the old code finds its dependencies.
mkdirSync(join(PACKAGE_ROOT, "dist"), { recursive: true });
const folder = mkdtempSync(join(PACKAGE_ROOT, "dist/before-"));
const archive = execFileSync("git", ["archive", BEFORE, "jobs", "config"], {
  cwd: PACKAGE_ROOT,
  maxBuffer: 2 ** 28,
});
execFileSync("tar", ["-x", "-C", folder], { input: archive });
const before = await import(join(folder, "jobs/ingest/csv/read-csv.ts"));
const reader = await openCsvReader();
afterAll(() => {
  reader.close();
  rmSync(folder, { recursive: true });
});

async function readAsBefore(bytes, options) {
  const rows = before.readCsv(bytes, "a.csv", options);
  const values = options.columns.map(({ type }, at) => `(cells ->> ${at})::${SQL_TYPES[type]}::VARCHAR`);
  return reader.rows(
    `SELECT ${values} FROM (SELECT unnest(${quoteText(JSON.stringify(rows))}::JSON[]) AS cells)`,
  );
}

test.each([
  ["small files", 300, 12],
  ["files of many pieces", 12, 6000],
])("%s give the values and the messages that they gave before", async (_, files, mostRows) => {
  let read = 0;
  for (let seed = 0; seed < files; seed++) {
    const { bytes, options: given } = randomCsv(seed, mostRows);
    const options = csvOptions(given);
    const [now, then] = [
      await reader.read(bytes, options).catch((error) => error.message),
      await readAsBefore(bytes, options).catch((error) => error.message),
    ];
    expect(now, `seed ${seed}`).toEqual(then);
    if (Array.isArray(now)) read++;
  }
  expect(read).toBeGreaterThan(0);
});
