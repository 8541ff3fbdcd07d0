import type { CatalogSettings } from "../../../config/catalogs.ts";
import { codeOf, messageOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { isNetworkFault, untilAborted, withDeadline, withRetries } from "../../support/retry.ts";
import { cannotRead } from "../catalog.ts";

/** The server is busy, going down or coming up, or has ended an idle connection, in HTTP's codes and in PostgreSQL's. */
const PASSING = /^(HTTP_(408|429|50[0234])|08...|57P0.|53300|25P03)$/;

/** One request to a catalog's server, with a deadline and retries. `request` lets go of its socket on abort. */
export async function askCatalog<T>(
  catalog: CatalogSettings,
  { retries, timeoutMs, onRetry }: Settings["network"],
  signal: AbortSignal,
  request: (ended: AbortSignal) => Promise<T>,
): Promise<T> {
  const attempt = () => withDeadline(timeoutMs, (ended) => untilAborted(request(ended), signal));
  try {
    return await withRetries(attempt, {
      peer: `catalog "${catalog.name}"`,
      retries,
      onRetry,
      isTransient,
      signal,
    });
  } catch (cause) {
    signal.throwIfAborted();
    const { name, uriSetting, login } = catalog;
    const remedy = isTransient(cause)
      ? `check that the server is up, and ${uriSetting}`
      : /CERT|SIGNATURE/.test(codeOf(cause) ?? "")
        ? `check the host in ${uriSetting}, and name the certificate's authority in ${login ? `CATALOG_${name.toUpperCase()}_CA_FILE` : "its sslrootcert"}`
        : `check ${uriSetting}`;
    throw cannotRead(catalog, `${messageOf(cause)}; ${remedy}`, cause);
  }
}

export function connectionClosed(): Error {
  return Object.assign(new Error("the server closed the connection"), { code: "ECONNRESET" });
}

function isTransient(error: unknown): boolean {
  return isNetworkFault(error) || PASSING.test(codeOf(error) ?? "");
}
