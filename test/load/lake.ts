import { randomBytes } from "node:crypto";
import { PassThrough } from "node:stream";
import { expect } from "vitest";
import { createLogger } from "../../config/logger.ts";
import { openSession } from "../../jobs/job-kind/open-session.ts";
import { loadSettings, newInvocation } from "../../jobs/project/open-project.ts";
import { executeRun } from "../../jobs/run/execute-run.ts";
import { withRun } from "../../jobs/run/open-run.ts";
import { loadRun } from "../../jobs/run/requests.ts";
import { quoteText } from "../../jobs/sql/quote.ts";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { createProject } from "../support/project.ts";

export const IN_RANGE = "ts >= '{{ start_utc }}' AND ts < '{{ end_utc }}'";

/** Rows `[id, ts, amount]` as a subquery that both engines read. `ts` is in January 2025 unless it has a year. */
export function values(rows) {
  const time = (ts) => (ts === null ? "NULL" : `'${/^\d{4}/.test(ts) ? ts : `2025-01-${ts}`}'`);
  const literals = (rows.length > 0 ? rows : [[0, null, 0]]).map(
    ([id, ts, amount = 0]) => `(CAST(${id} AS INT), CAST(${time(ts)} AS TIMESTAMP), CAST(${amount} AS INT))`,
  );
  return `(SELECT * FROM (VALUES ${literals.join(", ")}) v(id, ts, amount) WHERE ${rows.length} > 0) source`;
}

export const fromRows = (rows, columns = "*") => `SELECT ${columns} FROM ${values(rows)} WHERE ${IN_RANGE}`;

/** A project whose loads go to a namespace of their own in one target. Loads run in this process, which is quicker. */
export async function createLake({ catalog = "lake", ...projectOptions } = {}) {
  const project = await createProject(projectOptions);
  const schema = `ns_${randomBytes(4).toString("hex")}`;
  const path = (table) => `${catalog}.${schema}.${table}`;
  const invocation = () => {
    const settings = loadSettings(project.env);
    return newInvocation(settings, createLogger(settings, new PassThrough().resume()));
  };

  /** The log's rows, by table. */
  const tryLoad = async (flags = {}, tables = []) => {
    const own = { ...invocation(), load: { tables, flags } };
    const { entries } = await executeRun(loadRun(tables, own), own);
    return Object.fromEntries(entries.map((entry) => [entry.table_name, entry]));
  };
  const select = (sql) =>
    withRun(invocation(), async (run) => {
      const session = await openSession(run, run.settings.engine, run.signal);
      return session.rows(sql).finally(() => session.close());
    });
  /** Reads the DuckDB file from outside, which takes no run and no process. */
  const selectFromFile = (sql) =>
    plainDuckdb(`ATTACH ${quoteText(`${project.home}/.daybook/lake.duckdb`)} AS lake (READ_ONLY); ${sql}`);

  const rowsOf = (table, columns) =>
    (catalog === "lake" ? selectFromFile : select)(`SELECT ${columns} FROM ${path(table)}`);

  return {
    ...project,
    rowsOf,
    schema,
    path,
    tryLoad,
    select,
    add: (name, sql, options = {}, columns = {}) =>
      project.addJob(name, sql, {
        kind: "load",
        schema_name: schema,
        options: { catalog, ...options },
        ...columns,
      }),
    edit: (name, sql) => project.write(`templates/${name}.sql`, sql),
    async load(flags, tables) {
      const entries = await tryLoad(flags, tables);
      const failures = Object.values(entries).filter(({ status }) => status === "failed");
      expect(failures.map(({ message }) => message)).toEqual([]);
      return entries;
    },
    /** A table's rows as `1:10 2:20`, sorted. */
    async shown(table, columns = "id, amount") {
      return (await rowsOf(table, columns))
        .map((row) => row.map(String).join(":"))
        .sort()
        .join(" ");
    },
  };
}
