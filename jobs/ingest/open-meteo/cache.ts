import { createHash, randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Settings } from "../../../config/settings.ts";
import { addDays, todayIn } from "../../calendar/dates.ts";
import { addressOf, hasReadings, type Hour, type HourlyQuery, readHours } from "./api.ts";

/** `undefined` on a cache miss. A damaged or unreadable file is a miss too. */
export function readCached(query: HourlyQuery, settings: Settings): Promise<Hour[] | undefined> {
  return readFile(pathOf(query, settings), "utf8")
    .then((body) => readHours(body, query))
    .catch(() => undefined);
}

/** Whether a reply can be cached: its days are no longer revised, and every hour has a reading. */
export function isFinal(hours: Hour[], { dataset, lastDay }: HourlyQuery, now: Date): boolean {
  return addDays(lastDay, dataset.settlingDays) < todayIn("UTC", now) && hours.every(hasReadings);
}

export async function writeCached(body: string, query: HourlyQuery, settings: Settings): Promise<void> {
  const path = pathOf(query, settings);
  const draft = `${path}.${randomUUID()}`;
  await mkdir(dirname(path), { recursive: true });
  try {
    await writeFile(draft, body);
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

function pathOf(query: HourlyQuery, { stateDir, openMeteo }: Settings): string {
  const name = createHash("sha256").update(addressOf(query, openMeteo)).digest("hex");
  return join(stateDir, "cache/open-meteo", `${name}.json`);
}
