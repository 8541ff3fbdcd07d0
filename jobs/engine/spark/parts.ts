import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { messageOf } from "../../../config/errors.ts";
import type { ObjectStore } from "../../object-store/object-store.ts";
import { fewAtOnce } from "../../support/few-at-once.ts";
import { isNetworkFault, type RetryPolicy, withRetries } from "../../support/retry.ts";

const PARALLEL_FETCHES = 4;
/** `part-<partition>-<job id>-c<file within the partition>.<codec>.parquet` */
const PART_NAME = /^part-(\d+)-[^/]*[-.]c(\d+)\.(?:\w+\.)?parquet$/;

/** Sorts Spark's part files into row order. Names do not sort: `part-100000` follows `part-99999`. */
export function partsInOrder(keys: string[], prefix: string): string[] {
  return keys
    .flatMap((key) => {
      const match = PART_NAME.exec(key.slice(prefix.length));
      return match ? { key, partition: Number(match[1]), file: Number(match[2]) } : [];
    })
    .sort((a, b) => a.partition - b.partition || a.file - b.file)
    .map(({ key }) => key);
}

/** Copies parts into a local folder, under names that sort in the order given. */
export async function fetchParts(
  store: ObjectStore,
  keys: string[],
  folder: string,
  options: Pick<RetryPolicy, "retries" | "onRetry"> & { signal: AbortSignal },
): Promise<void> {
  const failed = new AbortController();
  const signal = AbortSignal.any([options.signal, failed.signal]);
  const fetchPart = async ([index, key]: [number, string]) => {
    const path = join(folder, `${String(index).padStart(10, "0")}.parquet`);
    const copy = () => pipeline(store.read(key), createWriteStream(path), { signal });
    const policy = { ...options, peer: `the store, asked for ${key}`, isTransient: isNetworkFault, signal };
    await withRetries(copy, policy).catch((cause: unknown) => {
      // This also stops the copies that are under way.
      failed.abort(
        new Error(`cannot fetch Spark's part ${store.locate(key)}: ${messageOf(cause)}`, { cause }),
      );
    });
    signal.throwIfAborted();
  };
  await fewAtOnce([...keys.entries()], fetchPart, PARALLEL_FETCHES);
}
