import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { Settings } from "../../../config/settings.ts";
import type { Registry } from "./registry.ts";
import { restClient } from "./rest-client.ts";

const KINDS = ["tables", "views"];

interface Page {
  namespaces?: string[][];
  identifiers?: { name: string }[];
  "next-page-token"?: string | null;
}

/** An Iceberg REST catalog. DuckDB could attach it, but would then read a newer snapshot for each statement. */
export function restRegistry(catalog: CatalogSettings, network: Settings["network"]): Registry {
  const get = restClient(catalog, network);
  const pathOf = (...segments: string[]) => ["namespaces", ...segments].map(encodeURIComponent).join("/");

  async function namesAt(path: string, signal: AbortSignal, token?: string): Promise<string[]> {
    const page = await get<Page>(token ? `${path}?pageToken=${encodeURIComponent(token)}` : path, signal);
    const names = page?.identifiers?.map(({ name }) => name) ?? page?.namespaces?.flat() ?? [];
    const next = page?.["next-page-token"];
    return next ? [...names, ...(await namesAt(path, signal, next))] : names;
  }

  async function tablesIn(namespace: string, signal: AbortSignal): Promise<string[]> {
    return (await Promise.all(KINDS.map((kind) => namesAt(pathOf(namespace, kind), signal)))).flat();
  }

  async function load(namespace: string, table: string, signal: AbortSignal): Promise<string | undefined> {
    for (const kind of KINDS) {
      const found = await get<{ "metadata-location"?: string }>(pathOf(namespace, kind, table), signal);
      if (found) return found["metadata-location"];
    }
    return undefined;
  }

  return {
    async locate(namespace, table, { signal }) {
      const exact = await load(namespace, table, signal);
      if (exact) return exact;
      const space = spelledAs(namespace, await namesAt(pathOf(), signal));
      const name = space && spelledAs(table, await tablesIn(space, signal));
      return space && name ? load(space, name, signal) : undefined;
    },
    async list({ signal }) {
      const tables: string[] = [];
      for (const namespace of await namesAt(pathOf(), signal))
        tables.push(...(await tablesIn(namespace, signal)).map((table) => `${namespace}.${table}`));
      return tables;
    },
  };
}

function spelledAs(typed: string, names: string[]): string | undefined {
  return names.find((name) => name.toLowerCase() === typed.toLowerCase());
}
