import { randomUUID } from "node:crypto";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { openPartsFolder, removeAbandoned } from "../../../jobs/engine/spark/staging.ts";
import { FolderStore } from "../../../jobs/object-store/folder-store.ts";

const HOUR = 3_600_000;
let root, store, area;

beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), "daybook-parts-"));
  store = new FolderStore({ root: join(root, "bucket"), setting: "DAYBOOK_HOME", mayLink: false });
  area = { store, prefix: "staging/", lockDir: root };
});
afterEach(() => {
  vi.useRealTimers();
  rmSync(root, { recursive: true });
});

async function leaveFolder(ageMs) {
  const name = `${Date.now() - ageMs}-${randomUUID()}`;
  await store.putText(`staging/${name}/parts/part`, "rows");
  return name;
}

describe("Spark's staging folders", () => {
  it("leave nothing behind when closed", async () => {
    const folder = await openPartsFolder(area);
    await store.putText(`${folder.prefix}part`, "rows");
    await folder.close();
    expect(readdirSync(root, { recursive: true })).toEqual(["bucket"]);
  });

  it("of a live run outlast sweeps from this machine and from another, however long it runs", async () => {
    vi.useFakeTimers({ toFake: ["Date", "setInterval", "clearInterval"] });
    const folder = await openPartsFolder(area);
    await store.putText(`${folder.prefix}part`, "rows");
    vi.setSystemTime(Date.now() + 5 * HOUR);
    await removeAbandoned(area);

    vi.advanceTimersByTime(60_000);
    const now = String(Date.now());
    await expect
      .poll(async () => Number(await store.getText(folder.prefix.replace("parts/", "heartbeat"))))
      .toBeGreaterThanOrEqual(Number(now));
    await removeAbandoned({ ...area, lockDir: join(root, "elsewhere") });
    expect(await store.listKeys(folder.prefix)).toHaveLength(1);
    await folder.close();
  });

  it("of this machine's dead run go at once", async () => {
    writeFileSync(join(root, `spark-${await leaveFolder(0)}.lock`), "");
    await removeAbandoned(area);
    expect(readdirSync(root, { recursive: true })).toEqual(["bucket"]);
  });

  it("of another machine go after an hour's silence, and other names never", async () => {
    const recent = await leaveFolder(HOUR / 2);
    await leaveFolder(2 * HOUR);
    await store.putText("staging/2020-01-01/report.csv", "rows");
    await removeAbandoned(area);
    expect(await store.listFolders("staging/")).toEqual([recent, "2020-01-01"].sort());
  });
});
