import pg from "pg";
import type { CatalogSettings } from "../../../config/catalogs.ts";
import { codeOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { askCatalog, connectionClosed } from "./ask-catalog.ts";
import { readPostgresAddress } from "./postgres-address.ts";

const NO_HBA_ENTRY = "28000";

/** Queries on the PostgreSQL database behind a catalog. Look-ups are few, so each has its own connection. */
export function catalogDatabase(catalog: CatalogSettings, network: Settings["network"]) {
  return <Row>(text: string, values: string[], signal: AbortSignal): Promise<Row[]> =>
    askCatalog(catalog, network, signal, async (ended) => {
      const { ways, schema } = readPostgresAddress(catalog.uri);
      const client = await connect(ways, ended);
      // A server that ends an idle connection says why between two queries.
      let reason: unknown;
      client.on("error", (error) => (reason ??= error));
      try {
        if (schema) {
          // Within a transaction, so that it holds behind a pooler, and reaches none of its other clients.
          await client.query("BEGIN READ ONLY");
          await client.query("SELECT set_config('search_path', $1, true)", [schema]);
        }
        const { rows } = await client.query(text, values);
        if (schema) await client.query("COMMIT");
        await client.end();
        return rows as Row[];
      } catch (error) {
        throw withCode(reason instanceof pg.DatabaseError ? reason : error, client);
      }
    });
}

/** Tries each way until the server takes one. */
async function connect([way, ...others]: pg.ClientConfig[], ended: AbortSignal): Promise<pg.Client> {
  ended.throwIfAborted();
  const client = new pg.Client(way);
  client.on("error", () => {}); // The call under way fails too.
  ended.addEventListener("abort", () => client.connection.stream.destroy());
  try {
    await client.connect();
    return client;
  } catch (error) {
    const mayBeTls = error instanceof pg.DatabaseError ? error.code === NO_HBA_ENTRY : !!way?.ssl;
    if (others.length === 0 || !mayBeTls) throw withCode(error, client);
    client.connection.stream.destroy();
    return connect(others, ended).catch((second: unknown) => {
      // Of two refusals, the server's own says more than a failed handshake.
      throw codeOf(error) === NO_HBA_ENTRY && !(second instanceof pg.DatabaseError) ? error : second;
    });
  }
}

/** `pg` gives a broken connection no code. */
function withCode(error: unknown, client: pg.Client): unknown {
  return !(error instanceof pg.DatabaseError) && client.connection.stream.readableEnded
    ? connectionClosed()
    : error;
}
