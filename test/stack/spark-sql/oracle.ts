import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Answer, Case } from "../../spark-sql/cases.ts";
import { jarDirectory } from "../support/cache.ts";
import { python } from "../support/python.ts";

interface Request {
  tables?: object;
  statements?: string[];
  cases?: Case[];
  reports?: { template: string; period: string; date: string }[];
  /** Comes before any `script`: where Spark's test data is, and where copies of tables go. */
  scriptFolders?: { data: string; folder: string };
  script?: string[];
}

export type Step =
  | { table: [database: string, name: string]; parquet: string }
  | { use: string }
  | { view: string }
  | { drop: string }
  | { number: number; sql: string; columns: [name: string, type: string][]; rows: string[] };

interface Reply {
  answers: (Answer & { error?: string })[];
  files: string[];
  examples: string[];
  steps: Step[];
}

/** Starts a local PySpark in a folder of its own, with an Iceberg catalog `ice` in `<folder>/iceberg`. */
export function startOracle() {
  const folder = mkdtempSync(join(tmpdir(), "daybook-oracle-"));
  const settings = {
    "spark.driver.extraClassPath": join(jarDirectory, "*"),
    "spark.sql.catalog.ice": "org.apache.iceberg.spark.SparkCatalog",
    "spark.sql.catalog.ice.type": "hadoop",
    "spark.sql.catalog.ice.warehouse": join(folder, "iceberg"),
  };
  const env = { ...process.env, PYSPARK_PYTHON: python, SPARK_LOCAL_IP: "127.0.0.1", TZ: "UTC" };
  const child = spawn(python, ["-B", join(import.meta.dirname, "oracle.py"), JSON.stringify(settings)], {
    cwd: folder,
    env,
  });
  let log = "";
  child.stderr.on("data", (chunk) => (log = (log + chunk).slice(-4000)));
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();

  return {
    folder,
    async ask(request: Request): Promise<Reply> {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      const { value, done } = await replies.next();
      if (done) throw new Error(`Spark stopped:\n${log}`);
      return JSON.parse(value);
    },
    async stop() {
      child.stdin.end();
      if (child.exitCode === null) await once(child, "exit");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
