import { randomUUID } from "node:crypto";
import { ignoring } from "../../config/errors.ts";
import type { ByteSource, StagedObject } from "./object-store.ts";
import type { S3Connection } from "./s3-connection.ts";
import { listUploads } from "./s3-listing.ts";

const PARTS_AT_ONCE = 4;
const MOST_PARTS = 10_000;
const VERSION_FIELD = "daybook-upload";

/** One object's multipart upload. The `minio` client's own neither aborts nor retries after a failure. */
export class S3Upload implements StagedObject {
  private readonly version = randomUUID();
  private readonly parts: { part: number; etag: string }[] = [];
  private uploadId: string | undefined;
  private bytes = 0;

  constructor(
    private readonly s3: S3Connection,
    private readonly key: string,
  ) {}

  async send(source: ByteSource, partSizeBytes: number, signal: AbortSignal): Promise<void> {
    const sending: Promise<void>[] = [];
    let count = 0;
    const sendNext = async (chunk: Buffer) => {
      if (++count > MOST_PARTS)
        throw new Error(`the file has over ${MOST_PARTS} parts; raise UPLOAD_PART_MB`);
      if (count === 1) await this.start(signal);
      if (sending.length === PARTS_AT_ONCE) await sending.shift();
      const sent = this.sendPart(count, chunk, signal);
      sent.catch(() => {}); // Avoids an unhandled rejection; it is awaited later.
      sending.push(sent);
    };
    try {
      for await (const chunk of source.chunks(partSizeBytes)) await sendNext(chunk);
      if (count === 0) await sendNext(Buffer.alloc(0));
      await Promise.all(sending);
    } finally {
      // Wait for parts in flight: one that arrived after an abort would stay on the server.
      await Promise.allSettled(sending);
    }
  }

  async start(signal?: AbortSignal): Promise<void> {
    const { client, bucket } = this.s3;
    const headers = { "Content-Type": contentType(this.key), [`x-amz-meta-${VERSION_FIELD}`]: this.version };
    const begin = async (attempt: number) => {
      // An earlier try may have started an upload whose id never arrived.
      if (attempt > 1) await abortUploads(this.s3, this.key);
      return client.initiateNewMultipartUpload(bucket, this.key, headers);
    };
    this.uploadId = await this.s3.call(`start an upload to s3://${bucket}/${this.key}`, begin, signal);
  }

  async commit(): Promise<string> {
    const { client, bucket } = this.s3;
    const parts = this.parts.toSorted((a, b) => a.part - b.part);
    const [merge] = await Promise.allSettled([
      this.s3.call(`merge the parts of s3://${bucket}/${this.key}`, () =>
        client
          .completeMultipartUpload(bucket, this.key, this.uploadId ?? "", parts)
          .catch((error: unknown) => {
            // The client trips over a 200 whose body ends before the result.
            throw error instanceof TypeError
              ? Object.assign(new Error("the answer is cut short"), { code: "IncompleteBody" })
              : error;
          }),
      ),
    ]);
    // The reply can be lost although the merge succeeded, so check the object itself.
    const object = await statObject(this.s3, this.key);
    if (object?.version === this.version && object.bytes === this.bytes) {
      this.uploadId = undefined;
      return this.version;
    }
    if (merge.status === "rejected") throw merge.reason;
    throw new Error(
      `s3://${bucket}/${this.key} is not the file that was uploaded; is another program writing it?`,
    );
  }

  async discard(): Promise<void> {
    const { uploadId } = this;
    this.uploadId = undefined;
    if (uploadId) await abortUpload(this.s3, this.key, uploadId);
  }

  private async sendPart(partNumber: number, chunk: Buffer, signal: AbortSignal): Promise<void> {
    const { client, bucket } = this.s3;
    const target = { bucketName: bucket, objectName: this.key, uploadID: this.uploadId ?? "", partNumber };
    const { etag } = await this.s3.call(
      `upload part ${partNumber} of s3://${bucket}/${this.key}`,
      () => this.s3.withChecksum(chunk, (headers) => client.uploadPart({ ...target, headers }, chunk)),
      signal,
    );
    this.parts.push({ part: partNumber, etag });
    this.bytes += chunk.length;
  }
}

export async function statObject(s3: S3Connection, key: string) {
  const object = await s3
    .call(`look up s3://${s3.bucket}/${key}`, () => s3.client.statObject(s3.bucket, key))
    .catch(ignoring("NotFound", "NoSuchKey"));
  return object && { bytes: object.size, version: String(object.metaData[VERSION_FIELD] ?? object.etag) };
}

/** Some S3 servers can neither list nor abort uploads; they expire them by themselves. */
const UNSUPPORTED = ["NotImplemented", "MethodNotAllowed"];

export async function abortUploads(s3: S3Connection, key: string): Promise<void> {
  for (const uploadId of (await listUploads(s3, key).catch(ignoring(...UNSUPPORTED))) ?? []) {
    await abortUpload(s3, key, uploadId);
  }
}

function abortUpload(s3: S3Connection, key: string, uploadId: string): Promise<void> {
  return s3
    .call(`abort an upload to s3://${s3.bucket}/${key}`, () =>
      s3.client.abortMultipartUpload(s3.bucket, key, uploadId),
    )
    .catch(ignoring("NoSuchUpload", ...UNSUPPORTED));
}

function contentType(key: string): string {
  if (key.endsWith(".csv")) return "text/csv; charset=utf-8";
  if (key.endsWith(".xlsx")) return "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
  return key.endsWith(".gz") ? "application/gzip" : "application/octet-stream";
}
