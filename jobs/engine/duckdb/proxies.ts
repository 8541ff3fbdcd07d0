import { once } from "node:events";
import { type AddressInfo, createServer, isIP } from "node:net";
import { pipeline } from "node:stream";
import { useProxies } from "../../../config/child-environment.ts";
import { hostOf, portOf, type ProxySettings } from "../../../config/proxy.ts";

/** The proxy settings as one DuckDB process is to follow them. */
export interface ChildProxies extends ProxySettings {
  /** Whether extensions are downloaded through the `http` proxy. */
  forDownloads: boolean;
}

/** Runs in the DuckDB process, before it opens a database. Returns the options with which to open each one. */
export async function adoptProxies(proxies: ChildProxies): Promise<Record<string, string>> {
  const [http = "", https = ""] = await Promise.all([proxies.http, proxies.https].map(withoutTls));
  // curl takes * only as the whole list.
  const exceptions = proxies.exceptions.includes("*") ? "*" : proxies.exceptions.join();
  useProxies({ http_proxy: http, https_proxy: https, no_proxy: exceptions });
  if (!proxies.forDownloads || !http.startsWith("http:")) return {};
  // Until httpfs is loaded, DuckDB downloads with a client that knows only these options.
  const url = new URL(http);
  return {
    http_proxy: `${url.hostname}:${portOf(url)}`,
    http_proxy_username: decodeURIComponent(url.username),
    http_proxy_password: decodeURIComponent(url.password),
  };
}

/**
 * DuckDB cannot be told which authorities to trust for an `https://` proxy, and on most systems finds none. So it
 * gets a port on loopback, from which Node carries the bytes on over TLS.
 */
async function withoutTls(proxy: string | undefined): Promise<string | undefined> {
  if (!proxy?.startsWith("https:")) return proxy;
  const { connect } = await import("node:tls");
  const url = new URL(proxy);
  const host = hostOf(url);
  const target = { host, port: portOf(url), servername: isIP(host) ? undefined : host };
  const relay = createServer((socket) => pipeline(socket, connect(target), socket, () => {}));
  await once(relay.listen(0, "127.0.0.1"), "listening");
  const login = url.username || url.password ? `${url.username}:${url.password}@` : "";
  return `http://${login}127.0.0.1:${(relay.address() as AddressInfo).port}`;
}
