import { expect, it, onTestFinished } from "vitest";
import { PeriodCopies } from "../../../jobs/engine/duckdb/period-copies.ts";
import { openEngine } from "../../support/engine.ts";

async function setUp() {
  const duckdb = await openEngine().engine.openSession(new AbortController().signal);
  onTestFinished(() => duckdb.close());
  const copies = new PeriodCopies();
  const ask = (sql, { snapshot = "snapshot 1", columnCount = 1 } = {}) =>
    copies.sourceOf({ sql, snapshot, columnCount }, duckdb);
  const tables = async () => Number((await duckdb.rows("SELECT count(*) FROM duckdb_tables()"))[0][0]);
  return { duckdb, copies, ask, tables };
}

it("copies a scan once, with its order, and anew for another snapshot", async () => {
  const { duckdb, ask, tables } = await setUp();
  const scan = "SELECT 2 AS n UNION ALL SELECT 1";
  const copy = await ask(scan);
  expect([await ask(scan), await duckdb.rows(copy), await tables()]).toEqual([copy, [["2"], ["1"]], 1]);
  expect(await ask(scan, { snapshot: "snapshot 2" })).not.toBe(copy);
});

it.each([
  ["is one row too large", "FROM range(9)"],
  ["fails", "SELECT error('a missing file')"],
])("keeps nothing of a scan that %s", async (_, scan) => {
  const { ask, tables } = await setUp();
  for (let use = 0; use < 3; use++) expect(await ask(scan, { columnCount: 1_000_000 })).toBe(scan);
  expect(await tables()).toBe(0);
});

it("keeps only the latest copies through a backfill", async () => {
  const { duckdb, copies, ask, tables } = await setUp();
  for (let day = 0; day < 7; day++) {
    await ask(`SELECT ${day} AS day`);
    await copies.trim(duckdb);
  }
  expect(await tables()).toBe(4);
  for (const day of [0, 6])
    expect(await duckdb.rows(await ask(`SELECT ${day} AS day`))).toEqual([[String(day)]]);
});
