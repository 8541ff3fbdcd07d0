import { unescape } from "node:querystring";

export interface Address {
  host: string;
  port?: string;
  database?: string;
  user?: string;
  password?: string;
  /** All the others after the `?`. */
  parameters: Record<string, string>;
}

/** Reads `scheme://user:password@host:port/database?name=value`. As in JDBC, the login may also be in parameters. */
export function readAddress(uri: string): Address {
  const url = new URL(uri);
  const { user, password, ...parameters } = Object.fromEntries(url.searchParams);
  return {
    host: unescape(url.hostname).replace(/^\[|\]$/g, ""),
    port: url.port || undefined,
    database: unescape(url.pathname.slice(1)) || undefined,
    user: user ?? (unescape(url.username) || undefined),
    password: password ?? (unescape(url.password) || undefined),
    parameters,
  };
}
