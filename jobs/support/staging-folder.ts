import { mkdir, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { ignoring, messageOf, UsageError } from "../../config/errors.ts";
import { tryLockFile } from "./file-lock.ts";
import { waitFor } from "./wait.ts";

const RUN_FOLDER = /^run-[\da-f-]{36}$/;

/** A scratch folder for one run, locked while the run lives. Those of dead runs are removed first. */
export async function openStagingFolder(root: string, runId: string) {
  const path = join(root, `run-${runId}`);
  try {
    await mkdir(root, { recursive: true });
    // Without this, a folder could be swept between its creation and its lock.
    const sweeping = await waitFor(() => tryLockFile(`${root}/.lock`), { waitMs: Infinity });
    try {
      await removeAbandoned(root);
      await mkdir(path);
      const lock = await tryLockFile(join(path, ".lock"));
      return { path, close: () => rm(path, { recursive: true, force: true }).finally(() => lock?.close()) };
    } finally {
      await sweeping?.close();
    }
  } catch (error) {
    const remedy = "free some space, or point STAGING_PATH at a folder that this user can write";
    throw new UsageError(`cannot write to ${root}: ${messageOf(error)}; ${remedy}`, { cause: error });
  }
}

async function removeAbandoned(root: string): Promise<void> {
  for (const name of (await readdir(root)).filter((each) => RUN_FOLDER.test(each))) {
    const folder = join(root, name);
    // A live run may be removing its folder just now, and another user's is not ours to remove.
    const lock = await tryLockFile(join(folder, ".lock")).catch(ignoring("ENOENT", "EACCES"));
    if (lock) await rm(folder, { recursive: true, force: true }).finally(() => lock.close());
  }
}
