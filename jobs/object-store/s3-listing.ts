import { text } from "node:stream/consumers";
import type * as Xml from "fast-xml-parser";
import { requirePackage } from "../../config/require-package.ts";
import { asError, type S3Connection } from "./s3-connection.ts";

const { XMLParser } = requirePackage("fast-xml-parser") as typeof Xml;

// Listings are parsed here: `minio` turns the key `007` into `7`, and an unencoded `+` into a space.
const parser = new XMLParser({
  parseTagValue: false,
  trimValues: false,
  htmlEntities: true,
  isArray: (tag) => ["Contents", "CommonPrefixes", "Upload"].includes(tag),
});

interface Reply {
  Error?: unknown;
  ListBucketResult?: {
    IsTruncated?: string;
    NextMarker?: string;
    Contents?: { Key: string }[];
    CommonPrefixes?: { Prefix: string }[];
  };
  ListMultipartUploadsResult?: { Upload?: { Key: string; UploadId: string }[] };
}

/** The keys under a prefix. With `shallow`, a deeper key shows only as its folder, which ends in `/`. */
export async function listObjects(s3: S3Connection, prefix: string, shallow: boolean): Promise<string[]> {
  const names = new Set<string>();
  for (let marker = ""; ;) {
    const query = { ...(shallow && { delimiter: "/" }), ...(marker && { marker }), prefix };
    const page = await list(s3, query, "ListBucketResult");
    const keys = page.Contents?.map(({ Key }) => Key) ?? [];
    const found = keys.concat(page.CommonPrefixes?.map(({ Prefix }) => Prefix) ?? []).sort();
    for (const name of found) if (name.startsWith(prefix)) names.add(name);
    if (page.IsTruncated !== "true") return [...names].sort();

    const next = page.NextMarker || found.at(-1);
    if (!next || next === marker) throw new Error(`the server's listing of ${prefix} does not advance`);
    marker = next;
  }
}

/** The ids of one key's unfinished uploads. MinIO lists them by whole key only, never by folder. */
export async function listUploads(s3: S3Connection, key: string): Promise<string[]> {
  const page = await list(s3, { prefix: key, uploads: "" }, "ListMultipartUploadsResult");
  return page.Upload?.filter(({ Key }) => Key === key).map(({ UploadId }) => UploadId) ?? [];
}

function list<Tag extends keyof Reply>(s3: S3Connection, parameters: Record<string, string>, tag: Tag) {
  const query = Object.entries(parameters).map(([name, value]) => `${name}=${signableEscape(value)}`);
  return s3.call(`list s3://${s3.bucket}/${parameters.prefix}`, async () => {
    const request = { method: "GET", bucketName: s3.bucket, query: query.join("&") };
    const response = await s3.client.makeRequestAsync(request);
    const reply = parser.parse(await text(response)) as Reply;
    if (reply.Error) throw asError(reply.Error);
    const result = reply[tag];
    if (result === undefined) throw new Error("the answer is not an S3 listing");
    return result;
  });
}

function signableEscape(value: string): string {
  return encodeURIComponent(value).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}
