import { PACKAGE_ROOT } from "../../../config/package-root.ts";
import { buildRelease } from "./build-release.ts";
import { RELEASES } from "./releases.ts";

// A version of Daybook is the folder that holds its package.json and its build.

export const today = PACKAGE_ROOT;

/** `{ release, old }` for each release, to give to `describe.each`. */
export const released = [];
for (const release of RELEASES) released.push({ release, old: await buildRelease(release) });
