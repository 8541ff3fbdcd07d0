import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { Readable } from "node:stream";
import { describe, expect, inject, it, onTestFinished } from "vitest";
import { freePort } from "../support/free-port.ts";
import { startProxy } from "../support/proxy.ts";
import { createBucket } from "../support/s3.ts";
import { storeWith } from "../support/stores.ts";

const errorOf = (code, message) =>
  `<?xml version="1.0"?>\n  <Error><Code>${code}</Code><Message>${message}</Message></Error>`;
const isMerge = ({ method, url }) => method === "POST" && url.includes("uploadId");

async function storeBehind(intercept, env = {}) {
  const bucket = await createBucket(inject("s3"));
  const { url } = await startProxy(inject("s3").port, { intercept });
  return storeWith({ ...bucket.env, MINIO_ENDPOINT: url, NETWORK_RETRIES: "1", ...env });
}

async function upload(store) {
  const source = { chunks: () => Readable.from([Buffer.from("rows")]) };
  await (await store.stage("report.csv", source, new AbortController().signal)).commit();
  return store.getText("report.csv");
}

describe("a 200 that reports a failure", () => {
  it.each([
    ["InternalError", errorOf("InternalError", "Please try again.")],
    ["SlowDown", errorOf("SlowDown", "Please reduce your request rate.")],
    ["nothing but the spaces that keep it alive", "  "],
  ])("is tried again if it holds %s", async (_, body) => {
    let merges = 0;
    expect(
      await upload(
        await storeBehind((request, response) => isMerge(request) && ++merges === 1 && response.end(body)),
      ),
    ).toBe("rows");
    expect(merges).toBe(2);
  });

  it("gives the server's code and words", async () => {
    const body = errorOf("InvalidPart", "A part could not be found.");
    const store = await storeBehind((request, response) => isMerge(request) && response.end(body));
    await expect(upload(store)).rejects.toThrow(
      /cannot merge the parts .*InvalidPart: A part could not be found/,
    );
  });

  it("is tried again for a listing too", async () => {
    let asked = 0;
    const store = await storeBehind(
      (_, response) => ++asked === 1 && response.end(errorOf("SlowDown", "Wait.")),
    );
    expect(await store.listKeys("")).toEqual([]);
  });
});

it("writes reports and markers to a bucket with Object Lock, which demands their MD5", async () => {
  const sums = [];
  const refusal = errorOf("InvalidRequest", "Content-MD5 OR x-amz-checksum- HTTP header is required");
  const intercept = ({ method, headers }, response) => {
    if (method !== "PUT") return false;
    if (!headers["content-md5"]) return response.writeHead(400).end(refusal);
    sums.push(headers["content-md5"]);
  };
  expect(await upload(await storeBehind(intercept))).toBe("rows");
  await (await storeBehind(intercept)).putText("_SUCCESS", "{}");
  expect(sums).toEqual(["rows", "{}"].map((text) => createHash("md5").update(text).digest("base64")));
});

it("signs each request with MINIO_SESSION_TOKEN, and names it when it has expired", async () => {
  const tokens = new Set();
  const env = { MINIO_SESSION_TOKEN: "temporary" };
  await upload(await storeBehind(({ headers }) => void tokens.add(headers["x-amz-security-token"]), env));
  expect([...tokens]).toEqual(["temporary"]);
  const expired = await storeBehind(
    (_, response) => response.writeHead(400).end(errorOf("ExpiredToken", "Expired.")),
    env,
  );
  await expect(expired.check("")).rejects.toThrow("renew MINIO_SESSION_TOKEN");
});

it("gives up on a proxy that never opens the tunnel", async () => {
  const sockets = [];
  const silent = createServer((socket) => sockets.push(socket));
  await once(silent.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void (silent.close(), sockets.forEach((socket) => socket.destroy())));
  const store = await storeBehind(undefined, {
    MINIO_ENDPOINT: `https://127.0.0.1:${await freePort()}`,
    HTTPS_PROXY: `127.0.0.1:${silent.address().port}`,
    MINIO_USE_PROXY: "true",
    NETWORK_TIMEOUT_SECONDS: "1",
    NETWORK_RETRIES: "0",
  });
  await expect(store.check("")).rejects.toThrow(/through the proxy .*no answer within/);
});
