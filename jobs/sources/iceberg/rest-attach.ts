import type { CatalogSettings } from "../../../config/catalogs.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import type { CatalogReader } from "../catalog.ts";

/** Attaches a REST catalog for the length of `work`. Its own name stays with the tables that the run has pinned. */
export async function withRestCatalog<T>(
  catalog: CatalogSettings,
  reader: CatalogReader,
  work: (alias: string) => Promise<T>,
) {
  const alias = `daybook_${catalog.name}`;
  // The files are written with the store's keys, as they are read.
  const options = { ENDPOINT: catalog.uri, ACCESS_DELEGATION_MODE: "none", ...loginOptions(catalog) };
  const list = Object.entries(options).map(([name, value]) => `${name} ${quoteText(value)}`);
  await reader.rows(
    `ATTACH OR REPLACE ${quoteText(catalog.warehouse)} AS ${quoteName(alias)} (TYPE iceberg, READ_ONLY false, ${list.join(", ")})`,
  );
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
