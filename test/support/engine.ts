import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { onTestFinished } from "vitest";
import { DuckdbEngine } from "../../jobs/engine/duckdb/duckdb-engine.ts";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { temporaryFolder } from "./project.ts";

/** One run's engine in a new home, with the parquet catalog `files` and a folder of extensions that is empty. */
export function openEngine(env = {}) {
  const home = temporaryFolder();
  const settings = loadSettings({
    DAYBOOK_HOME: home,
    DUCKDB_EXTENSION_DIR: "extensions",
    CATALOG_FILES_TYPE: "parquet",
    CATALOG_FILES_WAREHOUSE: "warehouse",
    ...env,
  });
  const engine = new DuckdbEngine(settings, temporaryFolder());
  onTestFinished(() => engine.close());
  const place = (path) => {
    mkdirSync(dirname(join(home, path)), { recursive: true });
    return join(home, path);
  };

  return {
    engine,
    write: (path, content) => writeFileSync(place(path), content),
    writeParquet: (path, select) => runIn(":memory:", `COPY (${select}) TO '${place(`warehouse/${path}`)}'`),
    writeDatabase: (path, sql) => runIn(place(path), sql),
    /** The rows of a template, run as a job of its own. */
    async rows(sql, dialect = "duckdb") {
      const session = await engine.openSession(new AbortController().signal);
      try {
        return await session.rows((await session.prepare({ sql, dialect })).sql);
      } finally {
        await session.close();
      }
    },
  };
}

async function runIn(database, sql) {
  const instance = await DuckDBInstance.create(database);
  const connection = await instance.connect();
  await connection.run(sql);
  connection.closeSync();
  instance.closeSync();
}
