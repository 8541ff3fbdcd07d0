import { existsSync } from "node:fs";
import { join } from "node:path";
import type { SettingReader } from "./setting-reader.ts";

export interface PostgresSettings {
  type: "postgres";
  host: string;
  port: number;
  database: string;
  user: string;
  password?: string;
  sslMode: "disable" | "require" | "verify-ca" | "verify-full";
  caFile?: string;
}

export interface S3Settings {
  type: "s3";
  host: string;
  port: number;
  ssl: boolean;
  accessKey: string;
  secretKey: string;
  /** For temporary keys. */
  sessionToken?: string;
  bucket: string;
  region: string;
  useProxy?: boolean;
  caFile?: string;
}

/** The embedded stand-in for a server. */
export interface FolderSettings {
  type: "folder";
  path: string;
}

export function readDatabase(read: SettingReader, stateDir: string): PostgresSettings | FolderSettings {
  const optional = ["PG_PORT", "PG_PASSWORD", "PG_SSL_MODE", "PG_CA_FILE"];
  if (!read.group(["PG_HOST", "PG_DATABASE", "PG_USER"], optional)) {
    return { type: "folder", path: join(stateDir, "database") };
  }
  const caFile = readCaFile(read, "PG_CA_FILE");
  const sslMode = read.choice("PG_SSL_MODE", ["disable", "require", "verify-ca", "verify-full"]);
  return {
    type: "postgres",
    host: read.text("PG_HOST") ?? "",
    port: read.integer("PG_PORT", 1, 65535) ?? 5432,
    database: read.text("PG_DATABASE") ?? "",
    user: read.text("PG_USER") ?? "",
    password: read.secret("PG_PASSWORD"),
    sslMode: sslMode ?? (caFile ? "verify-full" : "disable"),
    caFile,
  };
}

export function readStore(read: SettingReader, stateDir: string): S3Settings | FolderSettings {
  const required = ["MINIO_ENDPOINT", "MINIO_ACCESS_KEY", "MINIO_SECRET_KEY", "MINIO_BUCKET"];
  const optional = ["MINIO_SSL", "MINIO_REGION", "MINIO_CA_FILE", "MINIO_SESSION_TOKEN", "MINIO_USE_PROXY"];
  if (!read.group(required, optional)) {
    return { type: "folder", path: join(stateDir, "bucket") };
  }
  const bucket = read.parsed("MINIO_BUCKET", "a bucket name alone; a folder goes in OUTPUT_PATH", (value) => {
    return /^(?:s3a?:\/\/)?\/*([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])\/*$/.exec(value)?.[1];
  });
  return {
    type: "s3",
    ...readEndpoint(read),
    accessKey: read.text("MINIO_ACCESS_KEY") ?? "",
    secretKey: read.secret("MINIO_SECRET_KEY") ?? "",
    sessionToken: read.secret("MINIO_SESSION_TOKEN")?.trim(),
    bucket: bucket ?? "",
    region: read.text("MINIO_REGION") ?? "us-east-1",
    useProxy: read.boolean("MINIO_USE_PROXY"),
    caFile: readCaFile(read, "MINIO_CA_FILE"),
  };
}

function readEndpoint(read: SettingReader): Pick<S3Settings, "host" | "port" | "ssl"> {
  read.uri("MINIO_ENDPOINT");
  const parts = read.parsed(
    "MINIO_ENDPOINT",
    "a host and port such as minio:9000 or https://minio.example.com, with no path",
    (value) => /^(?:(https?):\/\/)?([\w.-]+|\[[\da-f:]+\])(?::([1-9]\d{0,4}))?\/*$/i.exec(value) ?? undefined,
  );
  const [, scheme, host = "", port] = parts ?? [];
  const wanted = read.boolean("MINIO_SSL");
  const ssl = scheme ? scheme.toLowerCase() === "https" : (wanted ?? false);
  if (wanted && !ssl)
    read.problems.push("MINIO_SSL is true but MINIO_ENDPOINT starts with http://; change one");
  return { host: host.replace(/^\[|\]$/g, ""), port: port ? Number(port) : ssl ? 443 : 80, ssl };
}

function readCaFile(read: SettingReader, name: string): string | undefined {
  const path = read.path(name);
  if (path && !existsSync(path)) read.problems.push(`${name} names ${path}, which does not exist`);
  return path;
}

/** `http://host:port`, without credentials. */
export function endpointUrl({ ssl, host, port }: S3Settings): string {
  return `${ssl ? "https" : "http"}://${host.includes(":") ? `[${host}]` : host}:${port}`;
}
