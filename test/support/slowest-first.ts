import { BaseSequencer } from "vitest/node";

/** Files that take long, though some of them are short. */
const SLOW =
  /\/(commands|answers|flights|any-sequence|load-command|duckdb-file|ui|reports|energy|solar|histories|nights|late-data)\.test\.ts$/;

/** Starts the slow files first, so that none runs alone at the end. In a new checkout Vitest knows only their sizes. */
export class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => SLOW.test(moduleId);
    const sorted = await super.sort(files);
    return [...sorted.filter(isSlow), ...sorted.filter((file) => !isSlow(file))];
  }
}
