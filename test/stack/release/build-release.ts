import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../../config/package-root.ts";
import { shell } from "../package/fresh-clone.ts";
import { cache } from "../support/cache.ts";

/** The folder of a release as it was shipped: its own sources, lockfile and build. It is made once and cached. */
export async function buildRelease(release) {
  const commit = await fullCommit(release);
  const folder = join(cache, "releases", commit);
  const stamp = join(folder, ".installed");
  if (existsSync(stamp)) return folder;

  console.error(`Installing ${folder}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await shell(`git archive --output "$FOLDER/source.tar" ${commit}`, PACKAGE_ROOT, {
    env: { FOLDER: folder },
  });
  await shell(
    `tar -xf source.tar
    rm source.tar
    npm ci --prefer-offline --no-audit --no-fund
    npm run --silent build`,
    folder,
  );
  // Last, so that a build that was cut short is made again.
  writeFileSync(stamp, commit);
  return folder;
}

async function fullCommit(release) {
  try {
    return (await shell(`git rev-parse --verify '${release}^{commit}'`, PACKAGE_ROOT)).stdout.trim();
  } catch (cause) {
    throw new Error(
      `The release ${release} is not in this clone's history. Fetch all of it: git fetch --unshallow`,
      { cause },
    );
  }
}
