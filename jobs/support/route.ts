import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import tls from "node:tls";
import { endpointUrl, type S3Settings } from "../../config/connections.ts";
import { messageOf } from "../../config/errors.ts";
import { hostOf, proxyFor, type ProxySettings } from "../../config/proxy.ts";
import { withDeadline } from "./retry.ts";

/** A server that both Daybook and DuckDB talk to. */
export interface Server {
  url: string;
  caFile?: string;
  /** Whether to take the proxy that the variables name. By default, only if the server is out of direct reach. */
  useProxy?: boolean;
}

export interface Route {
  /** Absent for a direct connection. */
  proxy?: string;
  /** Says what part the proxy played. It follows the server's address in an error. */
  note: string;
}

const PROBE_MS = 3000;
const routes = new WeakMap<ProxySettings, Map<string, Promise<Route>>>();

export const storeServer = (store: S3Settings): Server => ({
  url: endpointUrl(store),
  caFile: store.caFile,
  useProxy: store.useProxy,
});

/** Chosen once for each server, so that reads and writes go the same way. */
export function routeTo(server: Server, proxies: ProxySettings): Promise<Route> {
  const known = routes.get(proxies) ?? new Map<string, Promise<Route>>();
  const { origin } = new URL(server.url);
  const route = known.get(origin) ?? chooseRoute(server, proxies);
  routes.set(proxies, known.set(origin, route));
  return route;
}

/** Direct comes first: a machine's proxy is often set for the internet, and cannot reach or carry a private store. */
async function chooseRoute(server: Server, proxies: ProxySettings): Promise<Route> {
  const proxy = server.useProxy === false ? undefined : proxyFor(new URL(server.url), proxies);
  if (!proxy) return { note: "" };
  const { host } = new URL(proxy);
  const proxied = { proxy, note: ` (through the proxy ${host})` };
  if (server.useProxy) return proxied;
  if (!(await whyUnreachable(server))) return { note: "" };
  // A server that is down for a moment must not tie the run to a proxy that will never reach it.
  const reason = await whyUnreachable(server, proxy);
  return reason ? { note: ` (the proxy ${host} did not reach it either: ${reason})` } : proxied;
}

async function whyUnreachable(server: Server, proxy?: string): Promise<string | undefined> {
  const ask = async (signal: AbortSignal) => {
    const options = { ...(await connectionOptions(server, proxy)), method: "HEAD", signal };
    const { statusCode = 0, headers } = await new Promise<http.IncomingMessage>((resolve, reject) =>
      transportOf(server.url).request(new URL(server.url).origin, options, resolve).on("error", reject).end(),
    );
    const isProxysOwn =
      statusCode >= 502 ||
      statusCode === 407 ||
      (statusCode === 403 && /html/.test(headers["content-type"] ?? ""));
    return proxy && isProxysOwn ? `it answered ${statusCode}` : undefined;
  };
  return withDeadline(PROBE_MS, ask).catch((error: unknown) =>
    messageOf(error).replace(/ \(NETWORK_\w+\)/, ""),
  );
}

export const transportOf = (url: string) => (url.startsWith("https:") ? https : http);

/** The options of a request to a server. The caller destroys an agent that keeps connections alive. */
export async function connectionOptions({ url, caFile }: Server, proxy?: string, keepAlive = false) {
  // In a tunnel to an IP address, the agent would match the certificate against "localhost".
  const checkServerIdentity: typeof tls.checkServerIdentity = (_, certificate) =>
    tls.checkServerIdentity(hostOf(new URL(url)), certificate);
  return {
    agent: await agentFor(url, proxy, keepAlive),
    ca: caFile && readFileSync(caFile),
    ...(proxy && { checkServerIdentity }),
  };
}

async function agentFor(url: string, proxy: string | undefined, keepAlive: boolean): Promise<http.Agent> {
  if (!proxy) return new (transportOf(url).Agent)({ keepAlive });
  if (proxy.startsWith("socks"))
    throw new Error("Daybook speaks no SOCKS; name an http:// or https:// proxy");
  return url.startsWith("https:")
    ? new (await import("https-proxy-agent")).HttpsProxyAgent(proxy, { keepAlive })
    : new (await import("http-proxy-agent")).HttpProxyAgent(proxy, { keepAlive });
}
