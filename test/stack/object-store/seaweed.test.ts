import { randomBytes } from "node:crypto";
import { describe, expect, inject, it } from "vitest";
import { sourceOf, storeSuite } from "../../object-store/store-suite.ts";
import { createBucket } from "../../support/s3.ts";
import { bucketStore, storeWith } from "../../support/stores.ts";

const NEVER = new AbortController().signal;
const twoParts = () => sourceOf(randomBytes(6 * 2 ** 20));

describe("a bucket on SeaweedFS", () => storeSuite(() => bucketStore()));

// s3rver can neither list nor abort uploads, so only a real server shows these.
describe("unfinished uploads on SeaweedFS", () => {
  async function open() {
    const bucket = await createBucket(inject("s3"));
    const unfinished = async () => {
      const query = { method: "GET", bucketName: bucket.name, query: "uploads" };
      const listing = (await (await bucket.client.makeRequestAsync(query)).toArray()).join("");
      return [...listing.matchAll(/<Key>(.*?)<\/Key>/g)].map(([, key]) => key).sort();
    };
    return { store: await storeWith(bucket.env), unfinished };
  }

  it("end when they are discarded or committed", async () => {
    const { store, unfinished } = await open();
    const [a, b] = [await store.stage("t/a", twoParts(), NEVER), await store.stage("t/b", twoParts(), NEVER)];
    expect(await unfinished()).toEqual(["t/a", "t/b"]);
    await a.discard();
    await b.commit();
    expect(await unfinished()).toEqual([]);
    expect(await store.listKeys("t/")).toEqual(["t/b"]);
  });

  it("of killed runs are all aborted, and a longer key's is not", async () => {
    const { store, unfinished } = await open();
    for (const key of ["t/t.csv", "t/t.csv", "t/t.csv.gz"]) await store.stage(key, twoParts(), NEVER);
    expect(await unfinished()).toHaveLength(3);
    await store.discardUnfinished("t/t.csv");
    expect(await unfinished()).toEqual(["t/t.csv.gz"]);
  });

  it("are aborted when the source fails after a part was sent", async () => {
    const { store, unfinished } = await open();
    const source = twoParts();
    async function* chunks(size) {
      for await (const chunk of source.chunks(size)) yield chunk;
      await expect.poll(unfinished, { timeout: 30_000 }).toEqual(["t/a"]);
      throw new Error("the query failed");
    }
    await expect(store.stage("t/a", { path: source.path, chunks }, NEVER)).rejects.toThrow(
      "the query failed",
    );
    expect(await unfinished()).toEqual([]);
  });

  it("are not left by the check at the start of a run", async () => {
    const { store, unfinished } = await open();
    await store.check("t/");
    expect(await unfinished()).toEqual([]);
  });
});

describe("SeaweedFS", () => {
  it("is listed and emptied past its page of 1,000 keys", async () => {
    const store = await bucketStore();
    const keys = Array.from({ length: 1050 }, (_, index) => `t/${String(index).padStart(4, "0")}`);
    for (let at = 0; at < keys.length; at += 50)
      await Promise.all(keys.slice(at, at + 50).map((key) => store.putText(key, "")));
    expect(await store.listKeys("t/")).toEqual(keys);
    await store.remove(keys);
    expect(await store.listKeys("t/")).toEqual([]);
  });

  it("refuses a wrong key or bucket, and the error names the setting", async () => {
    const { env } = await createBucket(inject("s3"));
    for (const setting of ["MINIO_SECRET_KEY", "MINIO_ACCESS_KEY", "MINIO_BUCKET"]) {
      const store = await storeWith({ ...env, [setting]: "mistyped" });
      await expect(store.check("t/")).rejects.toThrow(setting);
    }
  });
});
