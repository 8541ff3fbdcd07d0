import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { Settings } from "../../../config/settings.ts";
import type { Catalog } from "../catalog.ts";
import { askCatalog } from "../iceberg/ask-catalog.ts";
import { type HiveTable, registryEntryOf } from "../iceberg/hive-table.ts";
import { icebergCatalog } from "../iceberg/iceberg-catalog.ts";
import { type Struct, thriftCall } from "../iceberg/thrift-call.ts";

/** Field numbers of `hive_metastore.thrift`. */
const REPLY = { success: 0, metaException: 1 };
const TABLE = { storage: 7, parameters: 9, viewExpandedText: 11 };

/** A Hive Metastore, 2.3 or later, over Thrift. Of several addresses, each is tried in turn. */
export default function hiveCatalog(catalog: CatalogSettings, { network }: Settings): Catalog {
  const addresses = catalog.uri.split(",").map((each) => new URL(each));
  const retrying = { ...network, retries: Math.max(network.retries, addresses.length - 1) };
  let preferred = 0;

  /** `undefined` when the metastore answers that there is no such object. */
  const call = (method: string, args: Struct, signal: AbortSignal) => {
    let next = preferred;
    return askCatalog(catalog, retrying, signal, async (ended) => {
      const index = next++ % addresses.length;
      const reply = await thriftCall(addresses[index] as URL, method, args, ended);
      preferred = index;
      const refusal = reply[REPLY.metaException] as Struct | undefined;
      if (refusal) throw new Error(String(refusal[1]));
      return reply[REPLY.success];
    });
  };

  return icebergCatalog({
    async locate(namespace, table, { signal }) {
      const result = (await call("get_table_req", { 1: { 1: namespace, 2: table } }, signal)) as
        Struct | undefined;
      return (
        result && registryEntryOf(hiveTable(result[1] as Struct), `${catalog.name}.${namespace}.${table}`)
      );
    },
    async list({ signal }) {
      const tables = (await call("get_table_meta", { 1: "*", 2: "*", 3: [] }, signal)) as Struct[];
      return tables.map((table) => [table[1], table[2]].join("."));
    },
  });
}

function hiveTable(table: Struct): HiveTable {
  const columns = (table[TABLE.storage] as Struct | undefined)?.[1] as Struct[] | undefined;
  return {
    parameters: (table[TABLE.parameters] ?? {}) as HiveTable["parameters"],
    viewText: (table[TABLE.viewExpandedText] ?? null) as string | null,
    columns: columns?.map((column) => String(column[1])) ?? [],
  };
}
