import type http from "node:http";
import { text } from "node:stream/consumers";
import type { CatalogSettings } from "../../../config/catalogs.ts";
import { codeOf, messageOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { connectionOptions, routeTo, transportOf } from "../../support/route.ts";
import { askCatalog } from "./ask-catalog.ts";

/** Servers answer a name that they cannot have with 400, and views with 405, 406 or 501 if they keep none. */
const ABSENT = /^HTTP_(400|404|405|406|501)$/;

type Properties = Record<string, string | undefined>;

/** Returns a function that GETs a path of an Iceberg REST catalog; `undefined` when there is nothing there. */
export function restClient(catalog: CatalogSettings, network: Settings["network"]) {
  const { name, uri, warehouse, login = {} } = catalog;
  const base = `${uri}/v1`;
  let session: { root: string; token?: string } | undefined;

  async function openSession(ended: AbortSignal) {
    const token = login.credential ? await fetchToken(login.credential, ended) : login.token;
    const query = warehouse && `?warehouse=${encodeURIComponent(warehouse)}`;
    type Config = { defaults?: Properties; overrides?: Properties };
    const config = await send<Config>(`${base}/config${query}`, { token }, ended);
    const prefix = config.overrides?.prefix ?? config.defaults?.prefix;
    return { root: prefix ? `${base}/${prefix}` : base, token };
  }

  async function fetchToken(credential: string, ended: AbortSignal): Promise<string> {
    const colon = credential.indexOf(":");
    const form = new URLSearchParams({
      grant_type: "client_credentials",
      ...(colon >= 0 && { client_id: credential.slice(0, colon) }),
      client_secret: credential.slice(colon + 1),
      scope: login.scope ?? "catalog",
    });
    const url = login.oauthUri ?? `${base}/oauth/tokens`;
    return (await send<{ access_token: string }>(url, { form }, ended)).access_token;
  }

  async function get<T>(path: string, ended: AbortSignal): Promise<T | undefined> {
    const isNew = !session;
    const { root, token } = (session ??= await openSession(ended));
    try {
      return await send<T>(`${root}/${path}`, { token }, ended);
    } catch (error) {
      if (ABSENT.test(codeOf(error) ?? "")) return undefined;
      // A long run outlives its token.
      if (isNew || !/^HTTP_(401|419)$/.test(codeOf(error) ?? "")) throw error;
      session = undefined;
      return get(path, ended);
    }
  }

  async function send<T>(
    url: string,
    { token, form }: { token?: string; form?: URLSearchParams },
    signal: AbortSignal,
  ) {
    const headers = {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(form && { "content-type": "application/x-www-form-urlencoded" }),
    };
    const server = { url, caFile: login.caFile };
    const { proxy, note } = await routeTo(server, network.proxy);
    const options = {
      method: form ? "POST" : "GET",
      headers,
      signal,
      ...(await connectionOptions(server, proxy)),
    };
    const response = await new Promise<http.IncomingMessage>((resolve, reject) =>
      transportOf(url)
        .request(url, options, resolve)
        .on("error", (error) =>
          reject(note ? Object.assign(new Error(messageOf(error) + note), { code: codeOf(error) }) : error),
        )
        .end(form?.toString()),
    );
    const [status, body] = [response.statusCode ?? 0, await text(response)];
    if (status === 200) return JSON.parse(body) as T;
    const prefix = `CATALOG_${name.toUpperCase()}`;
    const hint =
      form || status === 401 || status === 403 ? ` (see ${prefix}_CREDENTIAL or ${prefix}_TOKEN)` : "";
    const finding = `${new URL(url).pathname}${note} answered ${status} ${body.replace(/\s+/g, " ").trim().slice(0, 300)}`;
    throw Object.assign(new Error(finding + hint), { code: `HTTP_${status}` });
  }

  return <T>(path: string, signal: AbortSignal) =>
    askCatalog(catalog, network, signal, (ended) => get<T>(path, ended));
}
