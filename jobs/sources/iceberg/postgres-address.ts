import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { parseIntoClientConfig } from "pg-connection-string";

export interface PostgresAddress {
  /** The ways to connect, in the order in which they are tried. They differ in TLS only. */
  ways: pg.ClientConfig[];
  /** The `search_path`. */
  schema?: string;
}

/** `pg` ignores these parameters, or gives them another meaning than PostgreSQL's JDBC driver does. */
const OWN = /^(ssl|sslmode|sslrootcert|sslfactory|currentSchema)(=|$)/;

/** Reads a catalog's address as the JDBC driver does, so that the one from Spark's settings works here. */
export function readPostgresAddress(uri: string): PostgresAddress {
  const [, base = "", query = ""] = /^([^?]*)\??(.*)$/s.exec(uri) ?? [];
  const given = new URLSearchParams(query);
  const others = query.split("&").filter((parameter) => !OWN.test(parameter));
  const config = { application_name: "daybook", ...parseIntoClientConfig(`${base}?${others.join("&")}`) };
  const clientCertificate = typeof config.ssl === "object" ? config.ssl : {};

  const unverified = { ...clientCertificate, rejectUnauthorized: false };
  const verified = (options = {}) =>
    given.get("sslfactory")?.endsWith(".NonValidatingFactory")
      ? unverified
      : { ...clientCertificate, ca: authority(given.get("sslrootcert")), ...options };
  const modes: Record<string, () => pg.ClientConfig["ssl"][]> = {
    disable: () => [false],
    allow: () => [false, unverified],
    prefer: () => [unverified, false],
    require: () => [unverified],
    "verify-ca": () => [verified({ checkServerIdentity: () => undefined })],
    "verify-full": () => [verified()],
  };
  const mode = modeOf(given, config);
  const ways = Object.hasOwn(modes, mode) ? modes[mode]?.() : undefined;
  if (!ways) throw new Error(`sslmode is "${mode}"; it must be one of ${Object.keys(modes).join(", ")}`);
  return { ways: ways.map((ssl) => ({ ...config, ssl })), schema: given.get("currentSchema") || undefined };
}

/** `no-verify`, `ssl=1` and `ssl=0` are `pg`'s own spellings. */
function modeOf(given: URLSearchParams, config: pg.ClientConfig): string {
  const [mode, ssl] = ["sslmode", "ssl"].map((name) => given.get(name)?.toLowerCase());
  if (mode === "no-verify" || (!mode && ssl === "no-verify")) return "require";
  if (mode) return mode;
  if (ssl !== undefined) return /^(true|1|)$/.test(ssl) ? "verify-full" : ssl === "0" ? "disable" : "prefer";
  // PGSSLMODE, which `pg` reads, may still demand TLS.
  const demanded: unknown = new pg.Client({ host: config.host }).ssl;
  return demanded === true ? "verify-full" : demanded ? "require" : "prefer";
}

/** Without a file, the public authorities are trusted. */
function authority(named: string | null): Buffer | undefined {
  const usual = join(homedir(), ".postgresql/root.crt");
  if (named && !existsSync(named)) throw new Error(`sslrootcert names ${named}, which does not exist`);
  const path = named || (existsSync(usual) ? usual : undefined);
  return path ? readFileSync(path) : undefined;
}
