import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { loadedSource, playHistory, valuesOf } from "./histories.ts";
import { createLake } from "./lake.ts";

/** A drop folder with one file for each night's arrivals. Only a file whose rows differ is written again. */
function inbox(lake) {
  const types = "{id: 'INT', ts: 'TIMESTAMP', amount: 'INT'}";
  const put = (rows, night) => {
    for (let each = 0; each <= night; each++) {
      const [name, own] = [`inbox/${each}.csv`, rows.filter((row) => row.night === each)];
      const text = ["id,ts,amount", ...own.map(({ id, time, amount }) => [id, time.toISO(), amount])].join(
        "\n",
      );
      if (own.length === 0 && rows.length > 0) rmSync(join(lake.home, name), { force: true });
      else if (!existsSync(join(lake.home, name)) || lake.read(name) !== text) lake.write(name, text);
    }
  };
  return {
    from: `read_csv('inbox/*.csv', header = true, columns = ${types})`,
    events: ["away", "emptied"],
    put,
  };
}

/** A table of a DuckDB file that another program writes. */
function foreignTable(lake) {
  Object.assign(lake.env, { CATALOG_OWN_TYPE: "duckdb", CATALOG_OWN_URI: "own.duckdb" });
  const put = (rows) =>
    plainDuckdb(`CREATE OR REPLACE TABLE source AS ${valuesOf(rows)}`, join(lake.home, "own.duckdb"));
  return { from: "own.main.source", events: ["emptied"], put };
}

/** A `parquet` catalog with a file for each day. */
function parquetTable(lake) {
  Object.assign(lake.env, { CATALOG_FILES_TYPE: "parquet", CATALOG_FILES_WAREHOUSE: "files" });
  const folder = join(lake.home, "files/raw/source");
  lake.write("files/raw/source/_SUCCESS", "");
  const put = async (rows) => {
    const days = new Map(rows.map(({ time }) => [time.toISODate(), []]));
    for (const row of rows) days.get(row.time.toISODate()).push(row);
    const files = new Map(
      [...days].map(([day, own]) => [
        `${day}-${own.reduce((sum, { id, time, amount }) => sum + id * amount + time.hour, 0)}.parquet`,
        own,
      ]),
    );
    const present = readdirSync(folder).filter((name) => name !== "_SUCCESS");
    for (const name of present) if (!files.has(name)) rmSync(join(folder, name));
    const copies = [...files]
      .filter(([name]) => !present.includes(name))
      .map(([name, own]) => `COPY (${valuesOf(own)}) TO '${folder}/${name}';`);
    await plainDuckdb(`${copies.join("")} SELECT 1`);
  };
  return { from: "files.raw.source", events: [], put };
}

const SEED = Number(process.env.HISTORY_SEED ?? 0);

it.each([
  ["a drop folder", inbox, 0],
  ["a loaded table", loadedSource, 1],
  ["another program's table", foreignTable, 2],
  ["a parquet catalog", parquetTable, 3],
])(
  "over %s, each table equals the model, or its load says why not and loses nothing",
  async (_, open, turn) => {
    const lake = await createLake();
    const seen = await playHistory(lake, await open(lake), {
      seed: SEED + turn,
      turn: SEED + turn,
      nights: 6,
    });
    expect(seen.equal).toBeGreaterThan(seen.told);
    expect(seen.killed).toBeGreaterThan(0);
  },
  0,
);
