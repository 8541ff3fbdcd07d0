// What DuckDB must know to reach the store and the REST catalogs as Daybook's own clients do.
import { createHash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { hostOf, proxyFor } from "../../../config/proxy.ts";
import type { Settings } from "../../../config/settings.ts";
import type { Server } from "../../support/route.ts";
import type { ChildProxies } from "./proxies.ts";

const DOWNLOAD_SITE = "http://extensions.duckdb.org";
/** Where DuckDB looks for the system's authorities, in its order. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

function restServers({ catalogs }: Settings): Server[] {
  return catalogs.flatMap(({ uri, login }) =>
    (login ? [uri, login.oauthUri ?? uri] : [])
      .filter((url) => URL.canParse(url))
      .map((url) => ({ url, caFile: login?.caFile })),
  );
}

/** `undefined` without a proxy. `repository` is given for a process that only downloads extensions. */
export async function proxiesForDuckdb(
  settings: Settings,
  repository?: string,
): Promise<ChildProxies | undefined> {
  const { store, network } = settings;
  const { proxy } = network;
  if (!proxy.http && !proxy.https) return undefined;
  const site = URL.parse(repository || DOWNLOAD_SITE);
  const forDownloads = !!site && !!proxyFor(site, proxy);
  if (repository !== undefined) return { ...proxy, forDownloads };

  const { routeTo, storeServer } = await import("../../support/route.ts");
  const servers = [...(store.type === "s3" ? [storeServer(store)] : []), ...restServers(settings)];
  const direct = await Promise.all(
    servers.map(async (server) =>
      (await routeTo(server, proxy)).proxy ? [] : [hostOf(new URL(server.url))],
    ),
  );
  return {
    ...proxy,
    exceptions: [...proxy.exceptions, ...direct.flat()],
    // The option for downloads would also send https:// reads to the proxy.
    forDownloads: forDownloads && !!proxy.https,
  };
}

/** DuckDB takes one file of authorities for all servers, in place of the system's. `undefined` if those will do. */
export async function authoritiesFile(settings: Settings): Promise<string | undefined> {
  const { store, network, stagingDir } = settings;
  const ofStore = store.type === "s3" ? store.caFile : undefined;
  const catalogs = restServers(settings).filter(({ url }) => url.startsWith("https:"));
  if (ofStore && catalogs.length === 0) return ofStore;
  const files = [ofStore, network.extraCaFile, ...catalogs.map(({ caFile }) => caFile)];
  const named = [...new Set(files)].filter((file) => file !== undefined);
  if (named.length === 0) return undefined;

  const system = SYSTEM_BUNDLES.find((file) => existsSync(file));
  const texts = await Promise.all(
    [...named, ...(system ? [system] : [])].map((file) => readFile(file, "utf8")),
  );
  const bundle = [...texts, ...(system ? [] : (await import("node:tls")).rootCertificates)].join("\n");
  const path = join(
    stagingDir,
    `authorities-${createHash("sha256").update(bundle).digest("hex").slice(0, 16)}.pem`,
  );
  if (existsSync(path)) return path;
  // Another run may be reading it, so it appears in one step.
  const draft = `${path}.${randomUUID()}`;
  await mkdir(stagingDir, { recursive: true });
  await writeFile(draft, bundle);
  await rename(draft, path);
  return path;
}
