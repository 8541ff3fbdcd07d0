import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, it } from "vitest";
import { icebergCatalog } from "../../../jobs/sources/iceberg/iceberg-catalog.ts";
import { rewritePartitionFilters } from "../../../jobs/sql/partition-filter/rewrite.ts";
import { dayRanges, idiom } from "../../sql/partition-filter/day-ranges.ts";
import { openDuckdb } from "../../sql/partition-filter/duckdb.ts";
import { extensionDirectory, jarDirectory } from "../support/cache.ts";
import { python } from "../support/python.ts";

const db = await openDuckdb({
  extension_directory: extensionDirectory,
  autoinstall_known_extensions: "false",
});
const reader = { ...db, prepareToOpen: async () => {}, signal: new AbortController().signal };
let trips;
const ICEBERG = { scanOf: ({ periodFilter }) => trips.files.scanOf(periodFilter, reader) };
const folder = mkdtempSync(join(tmpdir(), "daybook-iceberg-"));
afterAll(() => rmSync(folder, { recursive: true }));

beforeAll(async () => {
  const script = fileURLToPath(new URL("write-table.py", import.meta.url));
  await promisify(execFile)(python, [script, folder, jarDirectory], {
    env: { ...process.env, SPARK_LOCAL_IP: "127.0.0.1" },
  });
  const metadata = `${folder}/gold/trips/metadata/v1.metadata.json`;
  await db.rows(`LOAD avro; LOAD iceberg; ATTACH ':memory:' AS ice; CREATE SCHEMA ice.gold;
    CREATE VIEW ice.gold.trips AS SELECT * FROM iceberg_scan('${metadata}')`);
  trips = await icebergCatalog({ locate: async () => metadata }).find("gold", "trips", reader);
});

// A day has four files, and the table ends with the first of 31 March.
it.each([
  ["a day", "2025-01-15", 1, 4],
  ["a day across a month end", "2025-02-01", 1, 4],
  ["a day across a year end", "2025-01-01", 1, 4],
  ["a week within a month", "2025-01-13", 7, 7 * 4],
  ["a week across a year end", "2024-12-30", 7, 7 * 4],
  ["a month", "2025-02-01", 28, 28 * 4],
  ["a quarter", "2025-01-01", 90, 1 + 89 * 4 + 1],
  ["a year", "2025-01-01", 365, 1 + 89 * 4 + 1],
])("opens only the files of %s", async (_, first, days, files) => {
  for (const halved of [false, true]) {
    const query = `SELECT time FROM ICE.Gold.Trips WHERE ${idiom(dayRanges(first, days, halved))}`;
    const rewritten = await rewritePartitionFilters(query, db, ICEBERG);
    expect(await db.result(rewritten)).toEqual(await db.result(query));
    expect(await db.filesRead(rewritten)).toBe(files);
  }
});

it.each([
  (filter) => `SELECT time FROM range(2) r JOIN ice.gold.trips t ON r.range = hour(t.time) WHERE ${filter}`,
  (filter) =>
    `SELECT time FROM range(2) r LEFT JOIN ice.gold.trips t ON r.range = hour(t.time) AND ${filter}`,
])("opens only the period's files of a joined table (%#)", async (write) => {
  const query = write(idiom(dayRanges("2025-02-01", 1), "t"));
  const rewritten = await rewritePartitionFilters(query, db, ICEBERG);
  expect(await db.result(rewritten)).toEqual(await db.result(query));
  expect(await db.filesRead(rewritten)).toBe(4);
});
