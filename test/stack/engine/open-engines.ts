import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckdbEngine } from "../../../jobs/engine/duckdb/duckdb-engine.ts";
import { createSparkEngine } from "../../../jobs/engine/spark/spark-engine.ts";
import { csvFormat } from "../../../jobs/export/formats/csv.ts";
import { openStore } from "../../../jobs/object-store/open-store.ts";
import { loadSettings } from "../../../jobs/project/open-project.ts";
import { sparkEnv, storeEnv, uniqueName } from "../support/stack.ts";

export const csvWith = (style) =>
  csvFormat({
    preset: "standard",
    delimiter: ",",
    header: true,
    nullText: "",
    lineEnd: "\n",
    ...style,
  });
const CSV = csvWith({});

/** Makes a folder under `trail` for each of its slow rows, so the folders show whether its task is alive. */
export function endlessQuery(trail) {
  return `SELECT reflect('org.apache.spark.util.Utils', 'createDirectory', concat("${trail}/", id), 'row'),
    reflect('java.lang.Thread', 'sleep', 50L) FROM range(0, 5000, 1, 1)`;
}

/** Both engines, on the stack's Spark and store unless `env` says otherwise. */
export async function openEngines(env = { ...storeEnv, ...sparkEnv }) {
  // Characters that mean something in a glob, a URL, a partition folder or SQL.
  const home = mkdtempSync(join(tmpdir(), "daybook [1] 50% c0=x it's-"));
  const settings = loadSettings({ DAYBOOK_HOME: home, OUTPUT_PATH: uniqueName("spark"), ...env });
  const store = await openStore(settings);
  const duckdb = new DuckdbEngine(settings, home);
  const logged = [];
  const record = (message) => logged.push(message);
  const logger = { debug: record, info: record, warn: record, error: record };
  const spark = createSparkEngine({ settings, store, duckdb, logger });

  async function inSession(work, { engine = spark, signal = new AbortController().signal } = {}) {
    const session = await engine.openSession(signal);
    try {
      return await work(session);
    } finally {
      await session.close();
    }
  }
  async function fileOf(query, format = CSV) {
    const path = join(home, uniqueName("report"));
    const { rows } = await query.writeFile(path, format);
    const bytes = readFileSync(path);
    return { rows, bytes, text: bytes.toString() };
  }
  return {
    home,
    store,
    duckdb,
    logged,
    inSession,
    fileOf,
    write: (sql, format = CSV, options = {}) =>
      inSession(async (session) => fileOf(await session.prepare({ sql, dialect: "spark" }), format), options),
    leftInStore: () => store.listKeys(settings.outputPrefix),
    async close() {
      await spark.close();
      await duckdb.close();
      store.close();
      // A cancelled Spark task may still be making its last folder.
      rmSync(home, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}
