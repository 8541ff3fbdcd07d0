// Spark's own test jar: its SQL tests, and the TPC queries in its dialect. None of it belongs in this project.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { cache } from "../support/cache.ts";
import { fetchArtifact } from "../support/install.ts";

const home = join(cache, "spark-tests");

export function testJar(): string {
  const jar = join(home, "spark-sql_2.12-3.5.6-tests.jar");
  if (!existsSync(jar)) fetchArtifact("org.apache.spark:spark-sql_2.12:3.5.6:jar:tests", home);
  return jar;
}

/** Unpacks one of the jar's folders on first use, and gives its path. */
export function folderOfJar(name: string): string {
  if (!existsSync(join(home, name))) execFileSync("jar", ["xf", testJar(), name], { cwd: home });
  return join(home, name);
}
