import { createHash } from "node:crypto";
import { expect } from "vitest";

/** What the release had and today's code lacks. */
export const lost = (before, now) => before.filter((item) => !now.includes(item));

export const withoutIds = (text) => text.replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g, "<id>");

/** Two projects have published the same names and bytes, except that a `_SUCCESS` may have gained fields. */
export async function expectSameFiles(ofToday, ofOld) {
  const [now, before] = [await publishedBy(ofToday), await publishedBy(ofOld)];
  expect(Object.keys(before)).not.toEqual([]);
  expect(Object.keys(now).sort()).toEqual(Object.keys(before).sort());
  expect(now).toMatchObject(before);
}

async function publishedBy(project) {
  const files = Object.entries(await project.published());
  return Object.fromEntries(
    files.map(([path, bytes]) => [path, path.endsWith("/_SUCCESS") ? marker(bytes) : content(bytes)]),
  );
}

/** The start is there to make a difference readable. */
function content(bytes) {
  return { start: bytes.toString("utf8", 0, 300), sha256: createHash("sha256").update(bytes).digest("hex") };
}

/** No two projects share a run's id, an Iceberg namespace or a snapshot's id, so only their form is kept. */
function marker(bytes) {
  return JSON.parse(withoutIds(String(bytes)).replace(/\.ns_[\da-f]+\.(\w+)": *"\d+"/g, '.ns.$1": "<id>"'));
}
