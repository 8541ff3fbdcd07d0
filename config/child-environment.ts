import type { Environment } from "./env-file.ts";
import { PROXY_VARIABLE } from "./proxy.ts";

/** What Node and DuckDB need to start, to find their files and to trust certificates. */
const TO_RUN =
  /^(PATH|HOME|USER|LOGNAME|USERPROFILE|SYSTEMROOT|TMPDIR|TE?MP|LANG|GLIBC_TUNABLES|(LC|LD|DYLD|MALLOC|NODE|UV|XDG|SSL_CERT|OPENSSL|SLURM)_\w+)$/i;
/** What DuckDB's extensions read for a template's own `CREATE SECRET` or `ATTACH`. `PG_PASSWORD` is Daybook's. */
const FOR_EXTENSIONS = /^((DUCKDB|AWS|AZURE|GOOGLE|HF|MYSQL)_\w+|PG[A-Z]+)$/;

/** The environment of the DuckDB process, which reads dates as UTC. It learns of proxies through `useProxies`. */
export function childEnvironment(passedOn: Environment = {}): Environment {
  const needed = Object.entries(process.env).filter(
    ([name]) => TO_RUN.test(name) || FOR_EXTENSIONS.test(name),
  );
  const named = Object.entries(passedOn).filter(([name]) => !PROXY_VARIABLE.test(name));
  return { ...Object.fromEntries([...needed, ...named]), TZ: "UTC" };
}

/** For the DuckDB process itself. Its curl reads these for each request; DuckDB would fail to parse HTTP_PROXY. */
export function useProxies(variables: Record<"http_proxy" | "https_proxy" | "no_proxy", string>): void {
  Object.assign(process.env, variables);
}
