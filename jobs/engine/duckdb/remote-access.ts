import { endpointUrl, type S3Settings } from "../../../config/connections.ts";
import type { Settings } from "../../../config/settings.ts";
import { SqlError, type TextRow } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";
import { codeTokens, unquote } from "../../sql/tokens.ts";
import { EXTENSIONS, loadExtension } from "./extensions.ts";
import { authoritiesFile } from "./servers.ts";

const S3_PATH = /^s3[an]?:\/\//i;
/** After these keywords, and as the first argument of these functions, a string is surely a path. */
const TAKES_PATH = /^(FROM|JOIN|TO|ATTACH|READ_\w+|\w+_SCAN|PARQUET_\w+|ICEBERG_\w+|GLOB|SNIFF_CSV)$/;
const OWN_KEYS = `
  SELECT 1 FROM duckdb_secrets() WHERE type = 's3' UNION ALL
  SELECT 1 FROM duckdb_settings() WHERE name IN ('s3_endpoint', 's3_access_key_id') AND value <> ''`;

type Run = (statement: string) => Promise<TextRow[]>;

/** Sets one DuckDB database up for S3 and Iceberg when a statement first needs them. Loading takes a while. */
export class RemoteAccess {
  private readonly loaded = new Set<string>();

  constructor(private readonly settings: Settings) {}

  /** Loads what it takes to open a path. Throws for one on S3 if there are no keys for it. */
  async prepareToOpen(path: string, format: "iceberg" | undefined, run: Run): Promise<void> {
    const isOnS3 = S3_PATH.test(path);
    if (isOnS3 && this.settings.store.type !== "s3" && (await run(OWN_KEYS)).length === 0) {
      throw new SqlError(
        `cannot open ${path}: no object store is set. Set MINIO_ENDPOINT, MINIO_ACCESS_KEY, MINIO_SECRET_KEY ` +
          "and MINIO_BUCKET, or begin the template with a CREATE SECRET of its own.",
        "Settings",
      );
    }
    for (const name of format ? EXTENSIONS : isOnS3 ? ["httpfs"] : []) await this.load(name, run);
  }

  /** The same, for whatever a user's statement opens. */
  async prepareFor(statement: string, run: Run): Promise<void> {
    const tokens = codeTokens(statement, "duckdb").filter(({ key }) => key !== "(" && key !== "[");
    const keyBefore = (at: number) => tokens[at - 1]?.key ?? "";
    const usesIceberg = tokens.some(
      ({ key, source }, at) =>
        /^ICEBERG_(SCAN|METADATA|SNAPSHOTS)$/.test(key) ||
        (keyBefore(at) === "TYPE" && /^'?iceberg'?$/i.test(source)),
    );
    const path = tokens.find(
      ({ source }, at) => S3_PATH.test(source.slice(1)) && TAKES_PATH.test(keyBefore(at)),
    );
    await this.prepareToOpen(path ? unquote(path.source) : "", usesIceberg ? "iceberg" : undefined, run);
    if (this.settings.store.type !== "s3" || !tokens.some(({ source }) => /['"]s3[an]?:\/\//i.test(source)))
      return;
    // Perhaps a path that is put together in SQL. If it is, DuckDB reports the missing extension itself.
    await this.load("httpfs", run).catch((error: unknown) => {
      if (!(error instanceof SqlError)) throw error;
    });
  }

  private async load(name: string, run: Run): Promise<void> {
    if (this.loaded.has(name)) return;
    const { duckdb, store } = this.settings;
    await loadExtension(name, duckdb.extensionDir, run);
    if (name === "httpfs") await run(await httpSettings(this.settings));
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

async function httpSettings(settings: Settings): Promise<string> {
  const { network } = settings;
  const { http, https } = network.proxy;
  const authorities = await authoritiesFile(settings);
  const values = {
    http_timeout: network.timeoutMs / 1000,
    http_retries: network.retries,
    http_retry_wait_ms: 200,
    http_retry_backoff: 2,
    httpfs_connection_caching: true,
    enable_server_cert_verification: true,
    ...(authorities && { ca_cert_file: quoteText(authorities) }),
    // The proxy that was set for downloads would take https:// requests too.
    ...(http && https && http !== https && { http_proxy: "''" }),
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
    // Even if empty, or DuckDB would send AWS_SESSION_TOKEN.
    SESSION_TOKEN: store.sessionToken ?? "",
    REGION: store.region,
    ENDPOINT: new URL(endpointUrl(store)).host,
    URL_STYLE: "path",
  };
  const list = Object.entries(options).map(([name, value]) => `${name} ${quoteText(value)}`);
  return `CREATE OR REPLACE SECRET "~daybook" (TYPE s3, USE_SSL ${store.ssl}, ${list.join(", ")})`;
}
