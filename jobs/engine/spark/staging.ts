import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import type { ObjectStore } from "../../object-store/object-store.ts";
import { tryLockFile } from "../../support/files.ts";

const HEARTBEAT_EVERY_MS = 60_000;
/** Far more than a heartbeat's interval, to allow for outages and for clocks that disagree. */
const DEAD_AFTER_MS = 3_600_000;
const FOLDER_NAME = /^(\d{13})-[\da-f-]{36}$/;

/** Where in the store Spark's parts wait to be fetched. */
export interface StagingArea {
  store: ObjectStore;
  prefix: string;
  /** A local folder for lock files, kept between runs. */
  lockDir: string;
}

export interface PartsFolder {
  /** The parts' key prefix in the store. `sparkPath` is the same location as a URL for Spark. */
  prefix: string;
  sparkPath: string;
  close(): Promise<void>;
}

/** A folder for one result, marked in use by a file lock (for this host) and a heartbeat (for others). */
export async function openPartsFolder(area: StagingArea): Promise<PartsFolder> {
  const { store } = area;
  const name = `${Date.now()}-${randomUUID()}`;
  await mkdir(area.lockDir, { recursive: true });
  const lock = await tryLockFile(lockPath(area, name));

  // Ignore a failed heartbeat. If another run then deletes the parts, the row count check fails the job.
  const beat = () => store.putText(heartbeatKey(area, name), String(Date.now())).catch(() => undefined);
  let beating = beat();
  const timer = setInterval(() => void (beating = beating.then(beat)), HEARTBEAT_EVERY_MS).unref();

  const prefix = `${area.prefix}${name}/parts/`;
  const place = store.locate(prefix);
  return {
    prefix,
    sparkPath: isBucket(place) ? place.replace("s3:", "s3a:") : `file:${place}`,
    async close() {
      clearInterval(timer);
      await beating;
      await removeFolder(area, name).finally(() => lock?.close());
    },
  };
}

/** Removes killed runs' folders: at once for this host, after an hour without a heartbeat for others. */
export async function removeAbandoned(area: StagingArea): Promise<void> {
  for (const name of await area.store.listFolders(area.prefix)) {
    if (await isAbandoned(area, name)) await removeFolder(area, name);
  }
}

async function isAbandoned(area: StagingArea, name: string): Promise<boolean> {
  const createdAt = FOLDER_NAME.exec(name)?.[1];
  if (!createdAt) return false;
  if (existsSync(lockPath(area, name))) {
    const lock = await tryLockFile(lockPath(area, name));
    await lock?.close();
    return lock !== undefined;
  }
  const lastHeartbeat = (await area.store.getText(heartbeatKey(area, name))) ?? createdAt;
  return Date.now() - Number(lastHeartbeat) > DEAD_AFTER_MS;
}

async function removeFolder(area: StagingArea, name: string): Promise<void> {
  const { store } = area;
  const prefix = `${area.prefix}${name}/`;
  await store.remove(await store.listKeys(prefix));
  // On a local disk, a cancelled Spark job also leaves empty directories.
  if (!isBucket(store.locate(prefix))) await rm(store.locate(prefix), { recursive: true, force: true });
  await rm(lockPath(area, name), { force: true });
}

const isBucket = (place: string) => place.startsWith("s3://");
const lockPath = (area: StagingArea, name: string) => join(area.lockDir, `spark-${name}.lock`);
const heartbeatKey = (area: StagingArea, name: string) => `${area.prefix}${name}/heartbeat`;
