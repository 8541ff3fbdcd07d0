import pg from "pg";
import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { Settings } from "../../../config/settings.ts";
import { askCatalog, connectionClosed } from "./ask-catalog.ts";

/** Queries on the PostgreSQL database behind a catalog. Look-ups are few, so each has its own connection. */
export function catalogDatabase(catalog: CatalogSettings, network: Settings["network"]) {
  return <Row>(text: string, values: string[], signal: AbortSignal): Promise<Row[]> =>
    askCatalog(catalog, network, signal, async (ended) => {
      const client = new pg.Client({ connectionString: catalog.uri, application_name: "daybook" });
      client.on("error", () => {}); // The call under way fails too.
      ended.addEventListener("abort", () => client.connection.stream.destroy());
      try {
        await client.connect();
        const { rows } = await client.query(text, values);
        await client.end();
        return rows as Row[];
      } catch (error) {
        // `pg` gives a broken connection no code.
        throw !(error instanceof pg.DatabaseError) && client.connection.stream.readableEnded
          ? connectionClosed()
          : error;
      }
    });
}
