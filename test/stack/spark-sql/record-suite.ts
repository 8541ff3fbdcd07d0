// Spark's answers to its own tests. Those in the jar are for Los Angeles, some with ANSI on, so they are asked anew.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cache } from "../support/cache.ts";
import { once } from "../support/install.ts";
import { startOracle, type Step } from "./oracle.ts";
import { folderOfJar } from "./test-jar.ts";

export interface Recording {
  name: string;
  steps: Step[];
}

/** The recording of the examples in the documentation of Spark's functions. */
export const EXAMPLES = "functions";

/** The first repeats other scripts with ANSI on. The rest call functions that are written in Scala or Python. */
const LEFT_OUT = /^(ansi|udf|udaf|udtf)\//;

const home = join(cache, "spark-answers");

/** The files of results hold each script already split into statements. */
function scriptsOfJar() {
  const folder = folderOfJar("sql-tests/results");
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return files
    .filter((file) => file.endsWith(".sql.out") && !LEFT_OUT.test(file))
    .map((file) => ({
      name: file.replace(".sql.out", ""),
      script:
        readFileSync(join(folder, file), "utf8").match(/(?<=^-- !query\n).*?(?=\n-- !query schema$)/gms) ??
        [],
    }));
}

/** Two Sparks share the scripts, since one keeps only one core busy. */
async function record() {
  rmSync(home, { recursive: true, force: true });
  mkdirSync(home);
  const [data, waiting] = [folderOfJar("test-data/postgresql"), scriptsOfJar()];
  const work = async (index: number) => {
    const spark = startOracle();
    try {
      const { examples } = await spark.ask({
        scriptFolders: { data, folder: join(home, `tables-${index}`) },
      });
      if (index === 0) waiting.unshift({ name: EXAMPLES, script: examples });
      while (waiting.length > 0) {
        const { name, script } = waiting.shift();
        const { steps } = await spark.ask({ script });
        writeFileSync(join(home, `${name.replaceAll("/", ".")}.json`), JSON.stringify({ name, steps }));
      }
    } finally {
      await spark.stop();
    }
  };
  await Promise.all([0, 1].map(work));
}

/** Takes some minutes the first time, and is kept in the cache. */
export async function recordedSuite(): Promise<Recording[]> {
  const recorders = ["oracle.py", "scripts.py"].map((file) => readFileSync(join(import.meta.dirname, file)));
  await once(home, [LEFT_OUT, ...recorders].join("\n"), record);
  const files = readdirSync(home).filter((file) => file.endsWith(".json"));
  return files.map((file) => JSON.parse(readFileSync(join(home, file), "utf8")));
}
