import type { Script } from "../sql/script.ts";
import type { Database } from "./database.ts";

/** By `catalog.namespace.table`, in lower case. */
export type Views = Map<string, Script & { isStandIn?: boolean }>;

const viewsOfRun = new WeakMap<Database, Promise<Views>>();

/** Read once a run. What is put into the map without `storeView` holds for this run alone. */
export function storedViews(database: Database): Promise<Views> {
  const views =
    viewsOfRun.get(database) ??
    database
      .query<Script & { name: string }>("SELECT lake_table AS name, sql, dialect FROM etl_view")
      .then((rows) => new Map(rows.map(({ name, ...script }) => [name, script])));
  viewsOfRun.set(database, views);
  return views;
}

export async function storeView(database: Database, name: string, script: Script): Promise<void> {
  await database.query(
    `INSERT INTO etl_view (lake_table, sql, dialect) VALUES ($1, $2, $3)
     ON CONFLICT (lake_table) DO UPDATE SET sql = excluded.sql, dialect = excluded.dialect`,
    [name, script.sql, script.dialect],
  );
  (await storedViews(database)).set(name, script);
}

export async function removeView(database: Database, name: string): Promise<void> {
  await database.query("DELETE FROM etl_view WHERE lake_table = $1", [name]);
  (await storedViews(database)).delete(name);
}
