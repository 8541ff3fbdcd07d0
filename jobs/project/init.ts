import { cp, mkdir, realpath } from "node:fs/promises";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import { type Database, writeState } from "../job-db/database.ts";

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
