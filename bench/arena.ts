import { randomUUID } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { quoteText } from "../jobs/sql/quote.ts";
import { extensionDirectory } from "../test/stack/support/cache.ts";
import { BUCKETS, s3Client } from "../test/stack/support/seaweed.ts";
import { type Stack, startStack } from "../test/stack/support/start-stack.ts";
import { plainDuckdb } from "../test/support/plain-duckdb.ts";

const VALUES = `[coalesce(round(TRY_CAST(field AS DOUBLE), 3)::TEXT, TRY_CAST(field AS TIMESTAMP)::TEXT, field)
  FOR field IN string_split(line, '|')]`;

/** What all contestants share: the test stack's servers, and a scratch folder. */
export async function openArena() {
  const running = process.env.DAYBOOK_STACK;
  const { stack, stop }: { stack: Stack; stop?: () => unknown } = running
    ? { stack: JSON.parse(readFileSync(running, "utf8")) }
    : await startStack();
  const root = mkdtempSync(join(tmpdir(), "daybook-bench-"));
  const { s3 } = stack;
  const client = s3Client(s3);
  const s3Secret = {
    key_id: s3.accessKey,
    secret: s3.secretKey,
    region: s3.region,
    endpoint: `127.0.0.1:${s3.port}`,
    url_style: "path",
  };
  const duckdbOnS3 = `SET extension_directory = ${quoteText(extensionDirectory)}; LOAD httpfs;
    CREATE SECRET (TYPE s3, USE_SSL false, ${Object.entries(s3Secret).map(([name, value]) => `${name} ${quoteText(value)}`)})`;

  return {
    stack,
    root,
    s3Secret,
    duckdbOnS3,

    /** A contestant's own folder and key prefix, and how to check and clear what it publishes there. */
    lane(toS3: boolean, hasHeader = true) {
      const prefix = `${randomUUID()}/`;
      const home = join(root, prefix);
      const output = join(home, "output");
      mkdirSync(output, { recursive: true });
      return {
        home,
        output,
        prefix,
        write(path: string, content: string) {
          mkdirSync(dirname(join(home, path)), { recursive: true });
          writeFileSync(join(home, path), content);
          return join(home, path);
        },
        /** With `byValue`, a number or a time counts the same however it is spelled. */
        async rows(byValue = false) {
          const files = `${toS3 ? `s3://${BUCKETS.exports}/${prefix}` : `${output}/`}**/*.csv`;
          const [[count, sum]] =
            await plainDuckdb(`${duckdbOnS3}; SELECT count(*), sum(hash(${byValue ? VALUES : "line"}))
            FROM read_csv('${files}', columns = {line: VARCHAR}, delim = '\t', header = ${hasHeader}, auto_detect = false)`);
          return `${count} ${sum}`;
        },
        async clear() {
          const objects = await client.listObjects(BUCKETS.exports, prefix, true).toArray();
          await client.removeObjects(
            BUCKETS.exports,
            objects.map(({ name }) => name),
          );
          for (const folder of [output, join(home, ".daybook")])
            rmSync(folder, { recursive: true, force: true });
          mkdirSync(output);
        },
      };
    },

    async close() {
      rmSync(root, { recursive: true, force: true });
      await stop?.();
    },
  };
}

export type Arena = Awaited<ReturnType<typeof openArena>>;
