import { endpointUrl, type S3Settings } from "../../../config/connections.ts";
import type { Settings } from "../../../config/settings.ts";
import { SqlError, type TextRow } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";
import { tokenize } from "../../sql/tokens.ts";
import { EXTENSIONS, loadExtension } from "./extensions.ts";

const NAMES_S3 = /['"]s3[an]?:\/\//i;
/** Where such a text is surely a path, and not a value that a report compares or prints. */
const OPENS_S3 =
  /\b(?:(?:read_\w+|\w+_scan|parquet_\w+|iceberg_\w+|glob|sniff_csv)\s*\(\s*\[?|from|join|to|attach)\s*['"](s3[an]?:\/\/[^'"]*)/i;
const USES_ICEBERG = /\biceberg_(scan|metadata|snapshots)\s*\(|\btype\s+'?iceberg\b/i;
const OWN_KEYS = `
  SELECT 1 FROM duckdb_secrets() WHERE type = 's3' UNION ALL
  SELECT 1 FROM duckdb_settings() WHERE name IN ('s3_endpoint', 's3_access_key_id') AND value <> ''`;

type Run = (statement: string) => Promise<TextRow[]>;

/** Sets one DuckDB database up for S3 and Iceberg when a statement first needs them. Loading takes a while. */
export class RemoteAccess {
  private readonly loaded = new Set<string>();

  constructor(private readonly settings: Settings) {}

  async prepareFor(statement: string, run: Run): Promise<void> {
    const { store } = this.settings;
    const isComplete = store.type === "s3" && this.loaded.size === EXTENSIONS.length;
    if (isComplete || !(NAMES_S3.test(statement) || USES_ICEBERG.test(statement))) return;
    const sql = withoutComments(statement);
    const path = OPENS_S3.exec(sql)?.[1];
    if (path && store.type !== "s3" && (await run(OWN_KEYS)).length === 0) {
      throw new SqlError(
        `cannot open ${path}: no object store is set. Set MINIO_ENDPOINT, MINIO_ACCESS_KEY, MINIO_SECRET_KEY ` +
          "and MINIO_BUCKET, or begin the template with a CREATE SECRET of its own.",
        "Settings",
      );
    }
    if (USES_ICEBERG.test(sql)) for (const name of EXTENSIONS) await this.load(name, run);
    else if (path) await this.load("httpfs", run);
    else if (store.type === "s3" && NAMES_S3.test(sql)) {
      // Perhaps a path that is put together in SQL. If it is, DuckDB reports the missing extension itself.
      await this.load("httpfs", run).catch((error: unknown) => {
        if (!(error instanceof SqlError)) throw error;
      });
    }
  }

  private async load(name: string, run: Run): Promise<void> {
    if (this.loaded.has(name)) return;
    const { duckdb, store } = this.settings;
    await loadExtension(name, duckdb.extensionDir, run);
    if (name === "httpfs") await run(httpSettings(this.settings));
    if (name === "httpfs" && store.type === "s3") {
      await run(createSecret(store)).catch((error: unknown) => {
        // DuckDB's message may quote the statement.
        if (!(error instanceof SqlError)) throw error;
        throw new SqlError(
          "DuckDB refused the object store's settings; check the MINIO_ settings",
          "Settings",
        );
      });
    }
    this.loaded.add(name);
  }
}

function httpSettings({ network, store }: Settings): string {
  const values = {
    http_timeout: network.timeoutMs / 1000,
    http_retries: network.retries,
    http_retry_wait_ms: 200,
    http_retry_backoff: 2,
    enable_server_cert_verification: true,
    ...(store.type === "s3" && store.caFile && { ca_cert_file: quoteText(store.caFile) }),
  };
  return Object.entries(values)
    .map(([name, value]) => `SET GLOBAL ${name} = ${value}`)
    .join("; ");
}

/** Unlike a setting, a secret cannot be read back in SQL. Of two that fit a path, the first by name wins: the job's. */
function createSecret(store: S3Settings): string {
  const options = {
    KEY_ID: store.accessKey,
    SECRET: store.secretKey,
    REGION: store.region,
    ENDPOINT: new URL(endpointUrl(store)).host,
    URL_STYLE: "path",
  };
  const list = Object.entries(options).map(([name, value]) => `${name} ${quoteText(value)}`);
  return `CREATE OR REPLACE SECRET "~daybook" (TYPE s3, USE_SSL ${store.ssl}, ${list.join(", ")})`;
}

function withoutComments(sql: string): string {
  return Array.from(tokenize(sql, "duckdb"), ({ kind, source }) => (kind === "comment" ? " " : source)).join(
    "",
  );
}
