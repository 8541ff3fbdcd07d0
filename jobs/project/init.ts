import { existsSync } from "node:fs";
import { cp, mkdir, readFile, realpath } from "node:fs/promises";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import { type Database, readState, writeState } from "../job-db/database.ts";
import { addJobs, type NewJob } from "../job-db/jobs.ts";

/** Set in `daybook_state` once a project has begun, after which no sample is added to it. */
export const STARTED = "started";

/** Copies a file or folder of the package into the project. What the project has already is kept. */
export async function copyFromPackage(path: string, home: string): Promise<void> {
  if ((await realpath(home)) === (await realpath(PACKAGE_ROOT))) return;
  await cp(join(PACKAGE_ROOT, path), join(home, path), { recursive: true, force: false });
}

/** Makes `home` an empty project. Safe to repeat: nothing that exists is changed. */
export async function initProject(home: string, database: Database): Promise<void> {
  await mkdir(join(home, "templates"), { recursive: true });
  await copyFromPackage("config/.env.example", home);
  await writeState(database, STARTED, true);
}

/** Each has a folder `templates/<name>/`, and its job rows in `templates/<name>.jobs.json`. */
export const EXAMPLES = {
  "air-quality": {
    command: "daybook day --only air_quality_daily",
    remark:
      "Its first run fetches the last week from Open-Meteo (data CC BY 4.0, free for non-commercial use).",
  },
  energy: {
    command: "daybook load gold.fact_energy_hourly",
    remark: "It needs no network. Its CSV files hold generated data: replace them with your own.",
  },
};

export type ExampleName = keyof typeof EXAMPLES;

/** Copies an example's files and adds its jobs. Returns how many jobs were new. */
export async function addExample(name: ExampleName, home: string, database: Database): Promise<number> {
  const folder = `templates/${name}`;
  const copied = `example ${name}`;
  // Generated data that a user has deleted must not come back among their real files.
  if (!(existsSync(join(home, folder)) && (await readState(database, copied)))) {
    await copyFromPackage(folder, home);
    await writeState(database, copied, true);
  }
  const jobs = JSON.parse(await readFile(join(PACKAGE_ROOT, `${folder}.jobs.json`), "utf8")) as NewJob[];
  return (await addJobs(database, jobs)).length;
}
