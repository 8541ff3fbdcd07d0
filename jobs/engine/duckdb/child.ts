// The program of the child process. DuckDB can abort the process it runs in, which must not be the one that logs.
import type * as Duckdb from "@duckdb/node-api";
import { requirePackage } from "../../../config/require-package.ts";
import type { ChildApi, ChildReply, ChildRequest } from "./duckdb-process.ts";

const { DuckDBInstance, StatementType } = requirePackage("@duckdb/node-api") as typeof Duckdb;

let instance: Duckdb.DuckDBInstance | undefined;
let connection: Duckdb.DuckDBConnection | undefined;
let proxyOptions: Record<string, string> = {};

const api: ChildApi = {
  async useProxies(proxies) {
    proxyOptions = await (await import("./proxies.ts")).adoptProxies(proxies);
  },

  async open(config) {
    connection?.closeSync();
    instance?.closeSync();
    connection = undefined;
    instance = await DuckDBInstance.create(":memory:", { ...proxyOptions, ...config });
    await api.reconnect();
  },

  async reconnect() {
    connection?.closeSync();
    connection = await instance?.connect();
    await connected().run("SET errors_as_json = true; SET TimeZone = 'UTC'; SET Calendar = 'gregorian'");
  },

  rows: (statement) => rowsOn(connected(), statement),

  async rowsAside(statement) {
    const aside = connected(await instance?.connect());
    return rowsOn(aside, statement).finally(() => aside.closeSync());
  },

  async columns(statement) {
    const parts = await connected().extractStatements(statement);
    // A PIVOT expands to statements that find its columns, and then the query.
    for (let index = 0; index < parts.count - 1; index++) await (await parts.prepare(index)).run();
    const query = await parts.prepare(parts.count - 1);
    try {
      if (query.statementType !== StatementType.SELECT) return null;
      return Array.from({ length: query.columnCount }, (_, index) => {
        const type = query.columnType(index);
        return { name: query.columnName(index), type: type.alias ?? type.toString() };
      });
    } finally {
      query.destroySync();
    }
  },

  interrupt: () => Promise.resolve(connection?.interrupt()),
};

function connected(to = connection): Duckdb.DuckDBConnection {
  if (!to) throw new Error("DuckDB is not open");
  return to;
}

async function rowsOn(target: Duckdb.DuckDBConnection, statement: string) {
  const result = await target.runAndReadAll(statement);
  return result.getRows().map((row) => row.map((value) => (value === null ? null : String(value))));
}

async function answer({ id, method, argument }: ChildRequest): Promise<ChildReply> {
  try {
    return { id, result: await api[method](argument as never) };
  } catch (error) {
    return { id, error: error instanceof Error ? error.message : String(error) };
  }
}

process.on("message", (request: ChildRequest) => void answer(request).then((reply) => process.send?.(reply)));

// A normal exit would wait for the running query.
const die = () => process.kill(process.pid, "SIGKILL");
process.on("disconnect", die);
if (!process.connected) die();

// Ctrl-C and service managers signal the whole process group. The parent decides what stops, and logs it.
process.on("SIGINT", () => {});
process.on("SIGTERM", () => {});
