import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { Settings } from "../../../config/settings.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import type { CatalogReader } from "../catalog-reader.ts";
import type { Catalog } from "../catalog.ts";
import { icebergCatalog } from "../iceberg/iceberg-catalog.ts";
import { restClient } from "../iceberg/rest-client.ts";

const KINDS = ["tables", "views"];

interface Page {
  namespaces?: string[][];
  identifiers?: { name: string }[];
  "next-page-token"?: string | null;
}

/** An Iceberg REST catalog. DuckDB could attach it, but would then read a newer snapshot for each statement. */
export default function restCatalog(catalog: CatalogSettings, { network }: Settings): Catalog {
  const get = restClient(catalog, network);
  const pathOf = (...segments: string[]) => ["namespaces", ...segments].map(encodeURIComponent).join("/");

  async function namesAt(path: string, signal: AbortSignal, token?: string): Promise<string[]> {
    const page = await get<Page>(token ? `${path}?pageToken=${encodeURIComponent(token)}` : path, signal);
    const names = page?.identifiers?.map(({ name }) => name) ?? page?.namespaces?.flat() ?? [];
    const next = page?.["next-page-token"];
    return next ? [...names, ...(await namesAt(path, signal, next))] : names;
  }

  async function tablesIn(namespace: string, signal: AbortSignal): Promise<string[]> {
    return (await Promise.all(KINDS.map((kind) => namesAt(pathOf(namespace, kind), signal)))).flat();
  }

  async function load(namespace: string, table: string, signal: AbortSignal): Promise<string | undefined> {
    for (const kind of KINDS) {
      const found = await get<{ "metadata-location"?: string }>(pathOf(namespace, kind, table), signal);
      if (found) return found["metadata-location"];
    }
    return undefined;
  }

  const reading = icebergCatalog({
    async locate(namespace, table, { signal }) {
      const exact = await load(namespace, table, signal);
      if (exact) return exact;
      const space = spelledAs(namespace, await namesAt(pathOf(), signal));
      const name = space && spelledAs(table, await tablesIn(space, signal));
      return space && name ? load(space, name, signal) : undefined;
    },
    async list({ signal }) {
      const tables: string[] = [];
      for (const namespace of await namesAt(pathOf(), signal))
        tables.push(...(await tablesIn(namespace, signal)).map((table) => `${namespace}.${table}`));
      return tables;
    },
  });
  return { ...reading, write: (reader, work) => whileAttached(catalog, reader, work) };
}

function spelledAs(typed: string, names: string[]): string | undefined {
  return names.find((name) => name.toLowerCase() === typed.toLowerCase());
}

/** Attaches a REST catalog for the length of `work`. Its own name stays with the tables that the run has pinned. */
async function whileAttached<T>(
  catalog: CatalogSettings,
  reader: CatalogReader,
  work: (alias: string) => Promise<T>,
) {
  const alias = `daybook_${catalog.name}`;
  // The files are written with the store's keys, as they are read.
  const options = { ENDPOINT: catalog.uri, ACCESS_DELEGATION_MODE: "none", ...loginOptions(catalog) };
  const list = Object.entries(options).map(([name, value]) => `${name} ${quoteText(value)}`);
  await reader.prepareToOpen("", "iceberg");
  await reader
    .rows(
      `ATTACH OR REPLACE ${quoteText(catalog.warehouse)} AS ${quoteName(alias)} (TYPE iceberg, READ_ONLY false, ${list.join(", ")})`,
    )
    .catch((cause: unknown) => {
      if (!(cause instanceof SqlError)) throw cause;
      // The further lines blame the object store, or quote the statement with its login.
      const finding = `DuckDB cannot attach catalog "${catalog.name}" to write to it: ${cause.message.split("\n")[0]}`;
      const remedy = `check ${catalog.uriSetting}, and the catalog's _WAREHOUSE, _CA_FILE and _CREDENTIAL or _TOKEN`;
      throw new SqlError(`${finding}; ${remedy}`, cause.code);
    });
  try {
    return await work(alias);
  } finally {
    // This fails only in a session that is lost, and must not hide why.
    await reader.rows(`DETACH ${quoteName(alias)}`).catch(() => {});
  }
}

function loginOptions({ uri, login = {} }: CatalogSettings): Record<string, string> {
  const { credential, token, oauthUri = `${uri}/v1/oauth/tokens`, scope = "catalog" } = login;
  if (!credential) return token ? { TOKEN: token } : { AUTHORIZATION_TYPE: "none" };
  const colon = credential.indexOf(":");
  return {
    CLIENT_ID: credential.slice(0, Math.max(colon, 0)),
    CLIENT_SECRET: credential.slice(colon + 1),
    OAUTH2_SERVER_URI: oauthUri,
    OAUTH2_SCOPE: scope,
  };
}
