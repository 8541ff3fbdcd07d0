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

  /** A table shows no columns if the user may read none. In MySQL, so does a view that the server cannot open. */
  async function whyUnreadable(label: string, source: string, reader: CatalogReader): Promise<Error> {
    try {
      await ask(`SELECT 1 AS one FROM ${source} LIMIT 0`, reader);
      return new Error(`the server lists no columns of ${label}; check its definition and its grants`);
    } catch (cause) {
      if (!(cause instanceof SqlError)) throw cause;
      const finding = /SELECT command denied|permission denied/.test(cause.message)
        ? `the user in ${catalog.uriSetting} may not read ${label}; GRANT it SELECT on the server`
        : `the server refuses to read ${label}: ${cause.message.split("\n")[0]}\nMend it on the server. A view must only read.`;
      return new Error(finding, { cause });
    }
  }

  async function lookUp(wanted: string, reader: CatalogReader): Promise<Table | undefined> {
    const named = (await tables(reader)).filter((each) => each.join(".").toLowerCase() === wanted);
    const [table] = named;
    if (!table) return undefined;
    const label = [catalog.name, ...table].join(".");
    refuseNamesakes(named.map((each) => [catalog.name, ...each].join(".")));
    const columns = await type.columnsOf(table, catalog.decimalScale ?? 0, (sql) => ask(sql, reader));
    const source = table.map(type.quoteName).join(".");
    if (columns.length === 0) throw await whyUnreadable(label, source, reader);
    refuseNamesakes(columns.map(({ name }) => `${label}.${name}`));

    const select = (list: string[], filter: Condition) =>
      `SELECT ${list.join(", ")} FROM ${source} WHERE ${serverFilter(filter, columns, type)}`;
    const fetched = columns.map((column, at) => `${column.select} AS c${at}`);
    const converted = columns.map(
      ({ name, convert }, at) =>
        `${convert?.(`c${at}`, `${label}.${name}`) ?? `c${at}`} AS ${quoteName(name)}`,
    );
    const scanOf = (filter = TRUE) =>
      `SELECT ${converted.join(", ")} ${from(select(fetched, filter), select(fetched, { any: [] }))}`;
    const hash = type.hashOf(columns.map((column) => column.hashed ?? column.select));
    const digest = `concat(count(*), ' ', sum(${hash})) AS digest`;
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

/** What a refusal blames in the address. MySQL answers alike for a wrong database and one without a grant. */
const WRONG_PARTS: [RegExp, string][] = [
  [
    /database ".*" does not exist|Unknown database|denied .*(to|for) database/,
    "the database's name, and that the user has a grant on it,",
  ],
  [
    /authentication failed|Access denied|no password supplied|role ".*" (does not|is not)/,
    "the user and the percent-encoded password",
  ],
  [
    /pg_hba\.conf|is not allowed to connect/,
    "that the server admits this machine, and the user and SSL parameters",
  ],
  [
    /invalid (connection option|.*value)|configuration parameter|\b(SSL|TLS)\b|ssl_?mode|certificate/i,
    'the parameters after the "?"',
  ],
];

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
      const [, part = "that the server is up, and the host and port"] =
        WRONG_PARTS.find(([words]) => words.test(finding ?? "")) ?? [];
      return cannotRead(catalog, `${finding}; check ${part} in ${catalog.uriSetting}`, cause);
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
