import { FatalError } from "../../../config/errors.ts";
import { didYouMean } from "../../../config/suggest.ts";
import type { CatalogReader } from "../../sources/catalog-reader.ts";
import { quoteFailingLine, type Statement } from "../../sql/script.ts";
import type { Mounts } from "./mounts.ts";

/** A catalog that is down must not hold up an error that is not about it. */
const LISTING_MS = 5000;
const MOST_SUGGESTED = 3;

/** For `FROM trips` or `FROM gold.trips`, the full name. DuckDB can only suggest its own tables, such as `pg_constraint`. */
export async function explainShortName(
  names: string[][],
  message: string,
  statement: Statement,
  mounts: Mounts,
  reader: CatalogReader,
): Promise<string | undefined> {
  const unknown = /Table with name "?(.+?)"? does not exist/.exec(message)?.[1]?.toLowerCase();
  const parts = names.find((each) =>
    [each.at(-1), each.join(".")].some((name) => name?.toLowerCase() === unknown),
  );
  if (!parts) return undefined;

  const known = await allTables(mounts, reader);
  const [table = "", qualifier] = parts.map((part) => part.toLowerCase()).toReversed();
  const ownNameOf = (name: string) => name.slice(name.lastIndexOf(".") + 1);
  // A near match is quoted in the hint, and an exact one is the nearest.
  const hint = didYouMean(table, new Set(known.map(ownNameOf)));
  const alike = known.filter((name) => hint.includes(`"${ownNameOf(name)}"`));
  const qualified = alike.filter((name) =>
    name
      .toLowerCase()
      .split(".")
      .includes(qualifier ?? ""),
  );
  const suggested = (qualified.length > 0 ? qualified : alike).slice(0, MOST_SUGGESTED);
  const remedy =
    suggested.length > 0
      ? `did you mean ${suggested.map((name) => `"${name}"`).join(" or ")}?`
      : 'name it as catalog.namespace.table, which "daybook tables" lists';
  const line = quoteFailingLine(statement, Math.max(0, statement.sql.search(wordOf(parts.at(-1) ?? ""))));
  return `Catalog Error: Table with name ${parts.join(".")} does not exist; ${remedy}\n${line}`;
}

const wordOf = (name: string) => new RegExp(`(?<!\\w)${name.replace(/\W/g, "\\$&")}(?!\\w)`);

/** The job's own tables and the dimension tables by their short names, and the catalogs' in full. */
async function allTables(mounts: Mounts, reader: CatalogReader): Promise<string[]> {
  const own = "SELECT table_name FROM information_schema.tables WHERE table_catalog IN ('temp', 'memory')";
  const names = (await reader.rows(own)).map(String).filter((name) => !name.startsWith("daybook_"));
  names.push(...mounts.catalogs.dimensions.tables.map(({ shortName }) => shortName));
  for (const catalog of mounts.catalogs.all) {
    const signal = AbortSignal.any([reader.signal, AbortSignal.timeout(LISTING_MS)]);
    const listed = await mounts.list(catalog, { ...reader, signal }).catch((error: unknown) => {
      if (error instanceof FatalError) throw error;
      return [];
    });
    names.push(...listed.map((name) => `${catalog.name}.${name}`).sort());
  }
  return [...new Set(names)];
}
