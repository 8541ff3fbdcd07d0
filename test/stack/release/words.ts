import { readFileSync } from "node:fs";
import { join } from "node:path";
import { filesUnder } from "../../support/project.ts";

/** Each word in a version's built code that fits the pattern: the names to ask that version about. */
export function wordsIn(version, folder, pattern) {
  const code = filesUnder(join(version, folder))
    .filter((file) => file.endsWith(".js"))
    .map((file) => readFileSync(join(version, folder, file), "utf8"));
  return [...new Set(code.join("\n").match(/\w+/g))].filter((word) => pattern.test(word)).sort();
}
