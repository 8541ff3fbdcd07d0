import type { CatalogSettings } from "../../../config/catalogs.ts";
import { type Condition, TRUE } from "../../sql/conditions.ts";
import { SqlError } from "../../sql/probe.ts";
import { foldName, quoteName, quoteText } from "../../sql/quote.ts";
import { SharedCache } from "../../support/shared-cache.ts";
import type { CatalogReader, ServerLink } from "../catalog-reader.ts";
import { cannotRead, type Catalog, serverAlias, type Table } from "../catalog.ts";
import type { TableHistory } from "../history.ts";
import { readAddress } from "./address.ts";
import type { DatabaseType, ServerColumn, ServerTable } from "./database-type.ts";
import { serverFilter } from "./server-filter.ts";

/** A database server's tables. Each is read by a SELECT that is written here, and that DuckDB's extension runs. */
export function databaseCatalog(catalog: CatalogSettings, type: DatabaseType): Catalog {
  const link = linkTo(catalog, type);
  const from = (sql: string, noRows?: string) => `FROM ${type.call(serverAlias(catalog.name), sql, noRows)}`;
  const ask = async (sql: string, reader: CatalogReader) => {
    await reader.connect(link);
    return reader.rows(from(sql));
  };
  const tables = async (reader: CatalogReader) => (await ask(type.tablesSql, reader)) as ServerTable[];

  async function lookUp(wanted: string, reader: CatalogReader): Promise<Table | undefined> {
    const named = (await tables(reader)).filter((each) => each.join(".").toLowerCase() === wanted);
    const [table] = named;
    if (!table) return undefined;
    const label = [catalog.name, ...table].join(".");
    refuseNamesakes(named.map((each) => [catalog.name, ...each].join(".")));
    const columns = await type.columnsOf(table, catalog.decimalScale ?? 0, (sql) => ask(sql, reader));
    if (columns.length === 0)
      throw new Error(
        `the user in ${catalog.uriSetting} may not read ${label}; GRANT it SELECT on the server`,
      );
    refuseNamesakes(columns.map(({ name }) => `${label}.${name}`));

    const select = (list: string[], filter: Condition) =>
      `SELECT ${list.join(", ")} FROM ${table.map(type.quoteName).join(".")} WHERE ${serverFilter(filter, columns, type)}`;
    const fetched = columns.map((column, at) => `${column.select} AS c${at}`);
    const converted = columns.map(
      ({ name, convert }, at) =>
        `${convert?.(`c${at}`, `${label}.${name}`) ?? `c${at}`} AS ${quoteName(name)}`,
    );
    const scanOf = (filter = TRUE) =>
      `SELECT ${converted.join(", ")} ${from(select(fetched, filter), select(fetched, { any: [] }))}`;
    const digest = `concat(count(*), ' ', sum(${type.hashOf(columns.map((column) => column.select))})) AS digest`;
    const history = historyOf(columns, async (filter, duckdb) =>
      String(await ask(select([digest], filter), duckdb)),
    );
    return {
      scan: { sql: scanOf(), path: "" },
      files: { scanOf: (filter) => Promise.resolve(scanOf(filter)) },
      history: () => Promise.resolve(history),
      partitioning: async (duckdb) => (await ask(type.partitioningSql(table), duckdb)).map(String),
    };
  }

  // Columns can change at any time, so each session looks for itself.
  const sessions = new WeakMap<CatalogReader, SharedCache<Table | undefined>>();
  return {
    find(namespace, table, reader) {
      const known = sessions.get(reader) ?? new SharedCache();
      sessions.set(reader, known);
      const name = `${namespace}.${table}`.toLowerCase();
      return known.get(name, reader.signal, () => lookUp(name, reader));
    },
    list: async (reader) => (await tables(reader)).map((each) => each.join(".")),
  };
}

/** The server is down, starting or full, in the words of the two client libraries. */
const PASSING =
  /Connection refused|Can't connect|starting up|shutting down|too many|closed the connection|Lost connection/i;

/** The password goes into a secret, which SQL cannot read back and which no error of the extension quotes. */
function linkTo(catalog: CatalogSettings, type: DatabaseType): ServerLink {
  const address = readAddress(catalog.uri);
  const { host, port, database, user, password } = address;
  const { secret, path, setUp = "" } = type.login(address);
  const options = Object.entries({ host, port, database, user, password, ...secret }).flatMap(
    ([name, value]) => (value === undefined ? [] : `${name} ${quoteText(value)}`),
  );
  const secretName = quoteName(serverAlias(catalog.name));
  const attach = (alias: string) =>
    `${setUp}; ATTACH IF NOT EXISTS ${quoteText(path)} AS ${quoteName(alias)} (TYPE ${type.name}, SECRET ${secretName}, READ_ONLY)`;
  return {
    catalog,
    logIn: `CREATE OR REPLACE SECRET ${secretName} (TYPE ${type.name}, ${options.join(", ")})`,
    attach,
    ping: (alias) => `${attach(alias)}; FROM ${type.call(alias, "SELECT 1 AS one")}`,
    isPassing: (error) => error instanceof SqlError && PASSING.test(error.message),
    explain(cause) {
      // What comes before the client library's words repeats the options, and what comes after quotes the statement.
      const finding = cause.message.split("\n")[0]?.replace(/^.*?(Postgres at|with parameters) ".*?": /, "");
      return cannotRead(catalog, `${finding}; check that the server is up, and ${catalog.uriSetting}`, cause);
    },
  };
}

function refuseNamesakes(names: string[]): void {
  const alike = names.filter((name) =>
    names.some((each) => each !== name && foldName(each) === foldName(name)),
  );
  if (alike.length === 0) return;
  throw new Error(
    `${alike.join(" and ")} differ only in letter case; read them through views on the server, under other names`,
  );
}

/** The server sums up a period's rows itself. Another sum may be due to a column that the report does not read. */
function historyOf(
  columns: ServerColumn[],
  digestOf: (filter: Condition, duckdb: CatalogReader) => Promise<string>,
): TableHistory {
  const names = columns.map(({ name }) => foldName(name));
  const versionOf: TableHistory["versionOf"] = async (filter, duckdb) => ({
    rows: { columns: names, digest: await digestOf(filter, duckdb) },
  });
  return {
    columns: names,
    isByTime: false,
    isPartitioned: false,
    versionOf,
    async compare(before, filter, duckdb) {
      const version = await versionOf(filter, duckdb);
      return { verdict: before.rows?.digest === version.rows?.digest ? "same" : "unsure", version };
    },
    // Finding out would take a pass over the whole table for every load.
    changesSince: () =>
      Promise.reject(
        new Error("a database keeps no list of its changes; to load older rows again, use --start"),
      ),
  };
}
