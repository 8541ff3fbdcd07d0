import { text } from "node:stream/consumers";
import type { S3Settings } from "../../config/connections.ts";
import { FatalError, ignoring, messageOf, UsageError } from "../../config/errors.ts";
import type { Settings } from "../../config/settings.ts";
import type { ByteSource, ObjectStore, StagedObject } from "./object-store.ts";
import { isTransient, S3Connection } from "./s3-connection.ts";
import { listObjects } from "./s3-listing.ts";
import { abortUploads, S3Upload, statObject } from "./s3-upload.ts";

/** One bucket of MinIO or another S3 server. */
export class S3Store implements ObjectStore {
  private readonly s3: S3Connection;

  constructor(
    server: S3Settings,
    private readonly tuning: Pick<Settings, "network" | "partSizeBytes">,
  ) {
    this.s3 = new S3Connection(server, tuning.network);
  }

  locate(key: string): string {
    return `s3://${this.s3.bucket}/${key}`;
  }

  async check(prefix: string): Promise<void> {
    const key = `${prefix}.daybook-check`;
    try {
      // The listing comes first, since some servers create a missing bucket on the first write.
      await listObjects(this.s3, key, true);
      // Starting a multipart upload tests write permission without creating a visible object.
      await new S3Upload(this.s3, key).start();
      await abortUploads(this.s3, key).catch(ignoring("AccessDenied"));
    } catch (error) {
      throw new (isTransient(error) ? FatalError : UsageError)(messageOf(error), { cause: error });
    }
  }

  async stage(key: string, source: ByteSource, signal: AbortSignal): Promise<StagedObject> {
    const upload = new S3Upload(this.s3, key);
    try {
      await upload.send(source, this.tuning.partSizeBytes, signal);
      return upload;
    } catch (error) {
      await upload.discard().catch(() => {}); // Keep the first error. The next run aborts the upload.
      throw error;
    }
  }

  discardUnfinished(key: string): Promise<void> {
    return abortUploads(this.s3, key);
  }

  async putText(key: string, content: string): Promise<void> {
    const { client, bucket } = this.s3;
    const body = Buffer.from(content);
    const put = (headers: Record<string, string>) =>
      client.makeRequestAsyncOmit({ method: "PUT", bucketName: bucket, objectName: key, headers }, body);
    await this.s3.call(`write ${this.locate(key)}`, () => this.s3.withChecksum(body, put));
  }

  getText(key: string): Promise<string | undefined> {
    const { client, bucket } = this.s3;
    return this.s3
      .call(`read ${this.locate(key)}`, async () => text(await client.getObject(bucket, key)))
      .catch(ignoring("NoSuchKey", "NotFound"));
  }

  async *read(key: string): AsyncIterable<Buffer> {
    const { client, bucket } = this.s3;
    yield* await this.s3.call(`read ${this.locate(key)}`, () => client.getObject(bucket, key));
  }

  async version(key: string): Promise<string | undefined> {
    return (await statObject(this.s3, key))?.version;
  }

  listKeys(prefix: string): Promise<string[]> {
    return listObjects(this.s3, prefix, false);
  }

  async listFolders(prefix: string): Promise<string[]> {
    const folders = (await listObjects(this.s3, prefix, true)).filter((name) => name.endsWith("/"));
    return folders.flatMap((name) => name.slice(prefix.length, -1) || []).sort();
  }

  async remove(keys: string[]): Promise<void> {
    if (keys.length === 0) return;
    const { client, bucket } = this.s3;
    await this.s3.call(`delete ${this.locate(keys[0] ?? "")}`, async () => {
      // The client returns the failures instead of throwing, and not in the shape that its types declare.
      const failures = (await client.removeObjects(bucket, keys)) as { Code?: string; Key?: string }[];
      const failure = failures.find(({ Code }) => Code !== "NoSuchKey");
      if (failure)
        throw Object.assign(new Error(`${failure.Code} for ${failure.Key}`), { code: failure.Code });
    });
  }

  close(): void {
    this.s3.close();
  }
}
