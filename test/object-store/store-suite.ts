import { randomBytes } from "node:crypto";
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { growingFile } from "../../jobs/object-store/growing-file.ts";
import { temporaryFolder } from "../support/project.ts";

const NEVER = new AbortController().signal;

export function sourceOf(content) {
  const path = join(temporaryFolder(), "source");
  writeFileSync(path, content);
  return growingFile(path, Promise.resolve());
}

/** What every `ObjectStore` must do. `open` gives a new, empty one whose parts are 5 MiB. */
export function storeSuite(open) {
  it("shows a staged object only once it is committed", async () => {
    const store = await open();
    await store.putText("t/d/t.csv", "old");
    const before = await store.version("t/d/t.csv");
    const staged = await store.stage("t/d/t.csv", sourceOf("new"), NEVER);
    expect(await store.getText("t/d/t.csv")).toBe("old");
    expect(await store.listKeys("t/d/")).toEqual(["t/d/t.csv"]);

    const version = await staged.commit();
    await staged.discard();
    expect(await store.getText("t/d/t.csv")).toBe("new");
    expect(await store.version("t/d/t.csv")).toBe(version);
    expect(version).not.toBe(before);
  });

  it("joins the parts of a file that grows while it is sent, in order", async () => {
    const store = await open();
    const path = join(temporaryFolder(), "growing");
    const pieces = Array.from({ length: 6 }, () => randomBytes(3_000_001));
    const written = (async () => {
      for (const piece of pieces) await sleep(20).then(() => appendFileSync(path, piece));
    })();
    await (await store.stage("t/d/big", growingFile(path, written), NEVER)).commit();
    expect((await buffer(store.read("t/d/big"))).equals(Buffer.concat(pieces))).toBe(true);
  });

  it("keeps the earlier object when the source fails half way", async () => {
    const store = await open();
    await store.putText("t/d/t.csv", "old");
    const { path } = sourceOf(randomBytes(6 * 2 ** 20));
    const failing = sleep(100).then(() => Promise.reject(new Error("the query failed")));
    await expect(store.stage("t/d/t.csv", growingFile(path, failing), NEVER)).rejects.toThrow(
      "the query failed",
    );
    expect(await store.getText("t/d/t.csv")).toBe("old");
    expect(await store.listKeys("t/")).toEqual(["t/d/t.csv"]);
  });

  it("leaves nothing of an object that is discarded, or abandoned and then cleared", async () => {
    const store = await open();
    await (await store.stage("t/d/t.csv", sourceOf("a"), NEVER)).discard();
    await store.stage("t/d/t.csv", sourceOf("b"), NEVER);
    await store.discardUnfinished("t/d/t.csv");
    expect(await store.listKeys("t/")).toEqual([]);
  });

  it("stores an empty file", async () => {
    const store = await open();
    await (await store.stage("t/d/empty", sourceOf(""), NEVER)).commit();
    expect(await store.getText("t/d/empty")).toBe("");
  });

  it.each(["doanh thu ngày", "007", "a+b 100%", "it's (a) & <b>!"])("keeps the name %s", async (name) => {
    const store = await open();
    const key = `p/${name}/2025-01-15/${name}.csv`;
    await (await store.stage(key, sourceOf("x"), NEVER)).commit();
    expect(await store.listFolders(`p/${name}/`)).toEqual(["2025-01-15"]);
    expect(await store.listKeys(`p/${name}/`)).toEqual([key]);
    await store.remove([key]);
    expect(await store.listKeys("p/")).toEqual([]);
  });

  it("lists a folder without its namesakes", async () => {
    const store = await open();
    for (const key of ["sales/a/1", "sales/a/deep/2", "sales/b/1", "sales/file", "sales_v2/a/1"]) {
      await store.putText(key, "x");
    }
    expect(await store.listFolders("sales/")).toEqual(["a", "b"]);
    expect(await store.listKeys("sales/a/")).toEqual(["sales/a/1", "sales/a/deep/2"]);
  });

  it("treats a missing key as absent, not as an error", async () => {
    const store = await open();
    await store.remove(["no/such/key"]);
    expect([await store.getText("no/such/key"), await store.version("no/such/key")]).toEqual([
      undefined,
      undefined,
    ]);
    expect([await store.listKeys("no/"), await store.listFolders("no/")]).toEqual([[], []]);
  });

  it("checks that it can write without leaving a key behind", async () => {
    const store = await open();
    await store.check("exports/");
    expect(await store.listKeys("")).toEqual([]);
  });
}
