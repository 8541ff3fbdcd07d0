import { UsageError } from "../../../config/errors.ts";

export interface SparkAddress {
  host: string;
  port: number;
  user: string;
  password: string;
  /** SASL PLAIN, which Spark and Kyuubi expect unless they run with NOSASL. */
  sasl: boolean;
  tls: boolean;
  /** The namespace of unqualified table names. */
  database?: string;
}

const SCHEMES = ["hive2:", "thrift:"];

/** Parses `SPARK_URI`, or a JDBC URL with `;key=value` options. Errors omit it: it may hold a password. */
export function parseSparkUri(uri: string): SparkAddress {
  const [, base = "", tail = ""] =
    /^((?:[^=]*@)?[^;]*);?(.*)$/s.exec(uri.trim().replace(/^jdbc:/i, "")) ?? [];
  const url = URL.parse(base.includes("://") ? base : `hive2://${base}`);
  if (url?.protocol === "spark:" || url?.protocol === "sc:") {
    throw invalid("names a Spark master or Spark Connect, not a Thrift Server or Kyuubi");
  }
  if (!url?.hostname || !SCHEMES.includes(url.protocol) || url.hash) throw invalid("is not an address");

  const options = new Map([...url.searchParams].map(([key, value]) => [key.toLowerCase(), value]));
  for (const option of tail.split(";").filter(Boolean)) {
    const [key = "", ...value] = option.split("=");
    options.set(key.toLowerCase(), value.join("="));
  }
  const take = (key: string) => {
    const value = options.get(key);
    options.delete(key);
    return value;
  };
  const choose = (key: string, choices: string[]) => {
    const value = take(key)?.toLowerCase();
    if (value !== undefined && !choices.includes(value))
      throw invalid(`supports only ${key}=${choices.join(" or ")}`);
    return value;
  };

  choose("transportmode", ["binary"]);
  const address = {
    host: url.hostname.replace(/^\[|\]$/g, ""),
    port: Number(url.port || 10000),
    user: take("user") ?? (decode(url.username) || "daybook"),
    // SASL PLAIN refuses an empty password, even on a server that checks none.
    password: take("password") ?? (decode(url.password) || "anonymous"),
    sasl: choose("auth", ["none", "plain", "ldap", "nosasl"]) !== "nosasl",
    tls: choose("ssl", ["true", "false"]) === "true",
    database: decode(url.pathname.slice(1)) || undefined,
  };
  if (options.size > 0) throw invalid("has an option other than user, password, auth and ssl");
  return address;
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw invalid("has a % that is not an escape (write it as %25)");
  }
}

function invalid(finding: string): UsageError {
  return new UsageError(
    `SPARK_URI ${finding}. Write it as hive2://user:password@host:10000, with special characters percent-encoded.`,
  );
}
