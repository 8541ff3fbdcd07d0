import { BlockList, isIP } from "node:net";
import type { SettingReader } from "./setting-reader.ts";

export interface ProxySettings {
  /** The proxy's URL for `http://` addresses, and for `https://` ones. */
  http?: string;
  https?: string;
  /** The entries of NO_PROXY: `*`, `example.com`, `example.com:9000`, `10.0.0.0/8`. */
  exceptions: string[];
}

export const PROXY_VARIABLE = /^(https?|all|no)_proxy$/i;

export function readProxy(read: SettingReader): ProxySettings {
  const address = (name: string) => {
    const value = read.uri(name);
    if (!value) return undefined;
    const url = URL.parse(value.includes("://") ? value : `http://${value}`);
    if (url?.hostname && /^(https?|socks\w*):$/.test(url.protocol)) return withPlainLogin(url);
    // The variable may be meant for another program, so it must not stop a run that needs no proxy.
    read.warnings.push(
      `${name} is ignored; write it as http://user:password@proxy:3128, with special characters percent-encoded`,
    );
    return undefined;
  };
  const [upperHttp, all] = [address("HTTP_PROXY"), address("all_proxy") ?? address("ALL_PROXY")];
  return {
    http: address("http_proxy") ?? upperHttp ?? all,
    // DuckDB's own rule is that HTTP_PROXY covers https:// too.
    https: address("https_proxy") ?? address("HTTPS_PROXY") ?? upperHttp ?? all,
    exceptions: [read.text("no_proxy"), read.text("NO_PROXY")]
      .flatMap((list) => list?.toLowerCase().split(/[\s,]+/) ?? [])
      .flatMap((entry) => entry.replace(/^\*?\.|\.$/g, "").replace(/^\[(.*)\]$/, "$1") || []),
  };
}

/** States the port, for which curl has another default, and escapes a stray `%`, which curl alone accepts. */
function withPlainLogin({ protocol, username, password, hostname, port }: URL): string {
  const login = username || password ? `${username}:${password}@`.replace(/%(?![\da-f]{2})/gi, "%25") : "";
  return `${protocol}//${login}${hostname}:${port || (DEFAULT_PORTS[protocol] ?? 1080)}`;
}

const DEFAULT_PORTS: Record<string, number> = { "http:": 80, "https:": 443 };

export const hostOf = ({ hostname }: URL) => hostname.replace(/^\[|\]$/g, "");
export const portOf = ({ port, protocol }: URL) => Number(port || DEFAULT_PORTS[protocol]);

/** The proxy that the variables name for an address. */
export function proxyFor(url: URL, { http, https, exceptions }: ProxySettings): string | undefined {
  if (exceptions.some((entry) => covers(entry, url))) return undefined;
  return url.protocol === "https:" ? https : http;
}

function covers(entry: string, url: URL): boolean {
  const host = hostOf(url).replace(/\.$/, "");
  const [, network = "", bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  if (!bits) {
    const spellings = [host, `${url.hostname}:${portOf(url)}`];
    return entry === "*" || spellings.some((each) => each === entry || each.endsWith(`.${entry}`));
  }
  const version = isIP(network);
  if (!version || version !== isIP(host) || Number(bits) > (version === 4 ? 32 : 128)) return false;
  const [range, family] = [new BlockList(), version === 4 ? "ipv4" : "ipv6"] as const;
  range.addSubnet(network, Number(bits), family);
  return range.check(host, family);
}
