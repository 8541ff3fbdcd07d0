// `options.wait_for`: what must hold before a report runs.
import * as v from "valibot";
import { addDays, instantAt, isoDate } from "../calendar/dates.ts";
import { type Period, utcInstant } from "../calendar/period.ts";
import { lastChange } from "../job-db/table-changes.ts";
import { atStep, type Attempt, type Gate } from "../job-kind/job-kind.ts";
import { jobSignal } from "../job-kind/job-signal.ts";
import { openSession, readsOfJob } from "../job-kind/open-session.ts";
import { optionGroup, type TemplateOptions } from "../job-kind/options.ts";
import { prepareJob, withSparkFallback } from "../job-kind/prepare-job.ts";
import { renderJob } from "../job-kind/render-job.ts";
import { columnsIn, TRUE } from "../sql/conditions.ts";
import type { Column } from "../sql/probe.ts";
import { foldName, quoteName, quotePath } from "../sql/quote.ts";
import type { Script } from "../sql/script.ts";
import { codeTokens } from "../sql/tokens.ts";
import { findColumn } from "../table-writer/columns.ts";

const MINUTES = "must be a number from 0 to 1440";

export const WAIT_FOR = v.pipe(
  optionGroup({
    table: v.optional(
      v.pipe(
        v.string(),
        v.check((name) => partsOf(name).length === 3, 'must be a full name, such as "ice.gold.fact_trips"'),
      ),
    ),
    column: v.optional(v.string()),
    sql_path: v.optional(v.string()),
    timeout_minutes: v.optional(
      v.pipe(v.number(MINUTES), v.minValue(0, MINUTES), v.maxValue(1440, MINUTES)),
      60,
    ),
  }),
  v.check(({ table, sql_path }) => !table !== !sql_path, 'needs either "table" or "sql_path"'),
  v.check(({ table, column }) => !column || !!table, 'has a "column", which only goes with "table"'),
);

type WaitFor = v.InferOutput<typeof WAIT_FOR>;

function partsOf(name: string): string[] {
  const [only, ...more] = codeTokens(name, name.includes("`") ? "spark" : "duckdb");
  return more.length === 0 ? (only?.parts ?? []) : name.trim().split(".");
}

export function gateOf(
  { table, column, sql_path = "", timeout_minutes }: WaitFor,
  options: TemplateOptions,
): Gate {
  const path = partsOf(table ?? "");
  const render = (attempt: Attempt) =>
    renderJob({ ...attempt, job: { ...attempt.job, sqlPath: sql_path } }, options);
  const scriptOf = (attempt: Attempt, on = options) =>
    table ? laterRows(path, column, on, attempt) : render(attempt);
  return {
    timeoutMs: timeout_minutes * 60_000,
    describe: ({ endUtc }) =>
      table ? `${table} to have rows from ${endUtc} UTC or later` : `${sql_path} to give a row`,
    source: (attempt) =>
      table ? Promise.resolve({ sql: `FROM ${quotePath(path)}`, dialect: "duckdb" }) : render(attempt),
    script: scriptOf,
    isOpen: (attempt) =>
      withSparkFallback(attempt, options, async (own, on) => {
        const { signal } = jobSignal(own, on.timeout_seconds);
        const { session, query } = await prepareJob(own, on, await scriptOf(own, on), signal);
        const found = await atStep("EXECUTE_SQL", () =>
          session.rows(`SELECT 1 FROM (${query.sql}\n) ready LIMIT 1`),
        );
        return found.length > 0;
      }),
  };
}

/** A query for the table's rows from the period's end on. */
function laterRows(
  path: string[],
  given: string | undefined,
  options: TemplateOptions,
  attempt: Attempt,
): Promise<Script> {
  const { run, period } = attempt;
  const dialect = options.engine ?? run.settings.engine;
  const from = quotePath(path, dialect);
  return atStep("CHECK_DATA", async () => {
    const session = await openSession(run, dialect, run.signal);
    const columns = await session.columns(`SELECT * FROM ${from}`).finally(() => session.close());
    const has = (name: string) => columns.some((column) => foldName(column.name) === name);
    if (!given && ["year", "month", "day"].every(has))
      return { sql: `SELECT 1 AS one FROM ${from} WHERE ${laterPartitions(period, has("hour"))}`, dialect };
    const name = given ?? (await timeColumnOf(path, columns, options, attempt));
    const column = findColumn(name, columns, "options.wait_for.column");
    return {
      sql: `SELECT 1 AS one FROM ${from} WHERE ${laterValues(column, quoteName(column.name, dialect), period)}`,
      dialect,
    };
  });
}

/** The column by which the report filters the table; or else the one by which it is loaded; or its only time. */
async function timeColumnOf(path: string[], columns: Column[], options: TemplateOptions, attempt: Attempt) {
  const id = path.join(".").toLowerCase();
  const { tables } = await readsOfJob(await renderJob(attempt, options), attempt.run);
  const filters = tables
    .filter(({ parts }) => parts.join(".").toLowerCase() === id)
    .map(({ periodFilter }) => periodFilter ?? TRUE);
  const names = (some: Column[]) => some.map(({ name }) => foldName(name));
  const candidates = [
    columnsIn({ all: filters }).filter((name) => names(columns).includes(name)),
    [(await lastChange(attempt.run.database, id))?.change.time?.column ?? []].flat(),
    names(columns.filter(({ type }) => /^(timestamp|date)/i.test(type))),
  ];
  const [name] = candidates.find((some) => some.length === 1) ?? [];
  if (name) return name;
  throw new Error(`cannot tell which column of ${id} holds its time; name it in options.wait_for.column`);
}

/** The first day that is after the period, whether days are counted in UTC or in the business zone. */
function dayAfter({ endDate, endUtc }: Period): string {
  const lastInUtc = isoDate(instantAt(utcInstant(endUtc).toMillis() - 1));
  return addDays(lastInUtc > endDate ? lastInUtc : endDate, 1);
}

function laterPartitions(period: Period, hasHour: boolean): string {
  const hour = utcInstant(period.endUtc).plus({ minutes: 59 }).toFormat("yyyy-MM-dd-HH");
  const values = (hasHour ? hour : dayAfter(period)).split("-");
  return values.reduceRight((finer, value, at) => {
    const column = ["year", "month", "day", "hour"][at];
    return finer
      ? `(${column} > '${value}' OR ${column} = '${value}' AND ${finer})`
      : `${column} >= '${value}'`;
  }, "");
}

function laterValues({ type }: Column, column: string, period: Period): string {
  if (/^timestamp/i.test(type)) return `${column} >= '${period.endUtc}'`;
  const day = dayAfter(period);
  if (/^date$/i.test(type)) return `${column} >= DATE '${day}'`;
  const digits = day.replaceAll("-", "");
  if (!/^(varchar|string)/i.test(type)) return `${column} BETWEEN ${digits} AND 99991231`;
  // Text may be a day in either spelling, or a time.
  const time = `replace(${column}, 'T', ' ') >= '${period.endUtc}'`;
  return `CASE length(${column}) WHEN 8 THEN ${column} >= '${digits}' WHEN 10 THEN ${column} >= '${day}' ELSE ${time} END`;
}
