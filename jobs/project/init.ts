import { existsSync } from "node:fs";
import { cp, mkdir, readFile, realpath } from "node:fs/promises";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import { type Database, readState, writeState } from "../job-db/database.ts";
import { addJobs, fillsLake, hasName, type NewJob, readJobs } from "../job-db/jobs.ts";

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

export type ExampleName = "air-quality" | "energy" | "solar";

interface Example {
  /** The example whose files and tables this one reads, and which is added with it. */
  buildsOn?: ExampleName;
  command: string;
  remark: string;
}

/** Each has a folder `templates/<name>/`, and its job rows in `templates/<name>.jobs.json`. */
export const EXAMPLES: Record<ExampleName, Example> = {
  "air-quality": {
    command: "daybook day --only air_quality_daily",
    remark:
      "Its first run fetches the last week from Open-Meteo (data CC BY 4.0, free for non-commercial use).",
  },
  energy: {
    command: "daybook day 2025-01-15 --only energy_daily",
    remark: "It needs no network. Its CSV files hold generated data: replace them with your own.",
  },
  solar: {
    buildsOn: "energy",
    command: "daybook day 2025-01-15 --only solar_daily",
    remark:
      "Its readings are the energy example's, in templates/energy/. They are generated: replace them with your own.\n" +
      "Its first run fetches weather and air quality since January 2025 from Open-Meteo (data CC BY 4.0, free for non-commercial use).",
  },
};

/** Copies an example's files and adds its jobs, after those that it builds on. Returns how many jobs were new. */
export async function addExample(name: ExampleName, home: string, database: Database): Promise<number> {
  const { buildsOn } = EXAMPLES[name];
  const addedBefore = buildsOn ? await addExample(buildsOn, home, database) : 0;

  const folder = `templates/${name}`;
  const jobs = JSON.parse(await readFile(join(PACKAGE_ROOT, `${folder}.jobs.json`), "utf8")) as NewJob[];
  const copied = `example ${name}`;
  if (existsSync(join(home, folder)) && (await readState(database, copied))) {
    // Generated data that a user has deleted must not come back among their real files.
    // A job that the example has gained since it was copied still needs its template.
    for (const { sql_path } of jobs) if (sql_path) await copyFromPackage(`templates/${sql_path}`, home);
  } else {
    await copyFromPackage(folder, home);
    await writeState(database, copied, true);
  }
  return addedBefore + (await addJobs(database, await withoutFilledTables(jobs, database))).length;
}

/** A table must not get a second job, even if its first has been moved to another job type. */
async function withoutFilledTables(jobs: NewJob[], database: Database): Promise<NewJob[]> {
  const filling = (await readJobs(database, { withHidden: true })).filter(fillsLake);
  return jobs.filter(
    ({ schema_name, table_name }) =>
      !schema_name || !filling.some((job) => hasName(job, `${schema_name}.${table_name}`)),
  );
}
