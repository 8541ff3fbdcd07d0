import { mkdir, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { ignoring, messageOf, UsageError } from "../../config/errors.ts";
import { tryLockFile } from "./files.ts";
import { waitFor } from "./retry.ts";

const RUN_FOLDER = /^run-[\da-f-]{36}$/;

/** Creates a run's scratch folder, locked until it is closed. First removes those of dead runs. */
export async function openStagingFolder(root: string, runId: string) {
  const path = join(root, `run-${runId}`);
  try {
    await mkdir(root, { recursive: true });
    // Lock the root, or another run could remove the new folder as abandoned before it is locked.
    const rootLock = await waitFor(() => tryLockFile(`${root}/.lock`), { waitMs: Infinity });
    try {
      await removeAbandoned(root);
      await mkdir(path);
      const lock = await tryLockFile(join(path, ".lock"));
      return { path, close: () => rm(path, { recursive: true, force: true }).finally(() => lock?.close()) };
    } finally {
      await rootLock?.close();
    }
  } catch (error) {
    const remedy = "free some space, or point STAGING_PATH at a folder that this user can write";
    throw new UsageError(`cannot write to ${root}: ${messageOf(error)}; ${remedy}`, { cause: error });
  }
}

async function removeAbandoned(root: string): Promise<void> {
  for (const name of (await readdir(root)).filter((each) => RUN_FOLDER.test(each))) {
    const folder = join(root, name);
    // Skip a folder that its own run is removing (ENOENT), or that belongs to another user (EACCES).
    const lock = await tryLockFile(join(folder, ".lock")).catch(ignoring("ENOENT", "EACCES"));
    if (lock) await rm(folder, { recursive: true, force: true }).finally(() => lock.close());
  }
}
