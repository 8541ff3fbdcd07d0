// Shell completion must never wait for a database, so the commands that read all jobs leave their names in a file.
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Settings } from "../../config/settings.ts";
import type { Database } from "../job-db/database.ts";
import { jobName, readJobs } from "../job-db/jobs.ts";

const pathOf = ({ stateDir }: Settings) => join(stateDir, "job-names");

export async function notedJobNames(settings: Settings): Promise<string[]> {
  return (await readFile(pathOf(settings), "utf8").catch(() => "")).split("\n").filter(Boolean);
}

/** Never fails: a project's folder may be read-only, and completion can do without. */
export async function noteJobNames(database: Database, settings: Settings): Promise<void> {
  try {
    const jobs = await readJobs(database, { withHidden: true });
    const text = [...new Set(jobs.map(jobName))].filter((name) => /^\P{Cc}+$/u.test(name)).join("\n");
    if (text === (await notedJobNames(settings)).join("\n")) return;
    await mkdir(settings.stateDir, { recursive: true });
    await writeFile(pathOf(settings), text);
  } catch {
    // See above.
  }
}
