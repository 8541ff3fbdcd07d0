import type { Session } from "../../engine/engine.ts";
import { JobError } from "../../job-kind/job-kind.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteName, quoteText, sameName } from "../../sql/quote.ts";
import { columnsOf, pathOf } from "../../table-writer/read-table.ts";
import { inSlices } from "../../table-writer/slices.ts";
import { TimeColumn } from "../../table-writer/time-column.ts";
import type { FilesIngest } from "../ingest-files.ts";
import { columnsNamed, fewBounds, withinAny } from "./bounds.ts";
import type { CsvBatch } from "./csv-batch.ts";
import { type CsvOptions, DATA_FILE } from "./csv-options.ts";

const FILES = "daybook_files";
const MOST_NAMED = 3;

/** Lends a session of the table's engine, in which the batch's rows are the view `daybook_files`. */
function besideTable<T>(
  batch: CsvBatch,
  { table, request }: FilesIngest,
  work: (session: Session, columns: Column[]) => Promise<T>,
) {
  return batch.withScript(table.name.engine, (script) =>
    table.read(async (session) => {
      const query = await session.prepare(script);
      await query.defineView(FILES);
      return work(session, query.columns);
    }, request.timeoutSeconds),
  );
}

/** Whether the table has any of the batch's keys. */
export function sharesKeys(batch: CsvBatch, ingest: FilesIngest, { keys }: CsvOptions): Promise<boolean> {
  const { name } = ingest.table;
  const same = keys.map((key) => `s.${quoteName(key, name.engine)} = t.${quoteName(key, name.engine)}`);
  const sql = `SELECT 1 FROM ${FILES} s JOIN ${pathOf(name)} t ON ${same.join(" AND ")} LIMIT 1`;
  return besideTable(batch, ingest, async (session) => (await session.rows(sql)).length > 0);
}

/**
 * Throws if replacing the table's rows with the batch, which holds all files, would delete rows just because their file
 * has been moved away or has only a header. A row that another file now holds, as after a rename, is not lost.
 */
export async function refuseLostRows(
  batch: CsvBatch,
  ingest: FilesIngest,
  options: CsvOptions,
): Promise<void> {
  const { table, request, last } = ingest;
  if (request.force || request.strategy === "upsert") return;
  const gone = (last?.list ?? []).flatMap(({ path, bounds }) =>
    bounds && !batch.bounds.has(path) ? { path, bounds } : [],
  );
  // The table held just the last ingest's rows, and each of its files still has rows.
  if (last?.isTableUnchanged && last.strategy !== "upsert" && gone.length === 0) return;

  const { name } = table;
  const dialect = name.engine;
  const stored = await table.read(async (session) => {
    const columns = await columnsOf(name, session);
    if (!columns?.some((column) => sameName(column.name, "source"))) return undefined;
    const sources = await session.rows(`SELECT DISTINCT CAST(source AS STRING) FROM ${pathOf(name)}`);
    return { columns, sources: sources.map(([source]) => source ?? "") };
  }, request.timeoutSeconds);
  const absent = stored?.sources.filter((path) => DATA_FILE.test(path) && !batch.bounds.has(path)) ?? [];
  if (!stored || absent.length + gone.length === 0) return;

  const lost = await besideTable(batch, ingest, (session, given) => {
    // A rebuild may add columns or change their types.
    const typeIn = (columns: Column[], wanted: string) =>
      columns.find((each) => sameName(each.name, wanted))?.type;
    const isKept = (column: string) => typeIn(stored.columns, column) === typeIn(given, column);
    const keys = options.keys
      .filter((key) => typeIn(stored.columns, key))
      .map((key) => (isKept(key) ? quoteName(key, dialect) : `CAST(${quoteName(key, dialect)} AS STRING)`));
    const latest = (options.latest_by ?? []).filter(isKept).map((column) => quoteName(column, dialect));
    const newest = `max(${dialect === "spark" ? "struct" : "row"}(${latest.join(", ") || "0"})) AS daybook_newest`;
    const [named, grouped] = [
      keys.map((key, at) => `${key} AS daybook_key${at}, `).join(""),
      keys.length > 0 ? `GROUP BY ${keys.join(", ")}` : "",
    ];

    // `source` names the file that last changed a row. A file that repeated the row is known only by its bounds.
    const bounded = columnsNamed(options.keys.filter(isKept), options);
    const isOrphan = [
      ...(absent.length > 0
        ? [`source IN (${absent.map((path) => quoteText(path, dialect)).join(", ")})`]
        : []),
      withinAny(
        fewBounds(
          gone.map(({ bounds }) => bounds),
          bounded,
        ),
        bounded,
        dialect,
      ),
    ].join(" OR ");
    const { timeColumn, timeZone, slices = [], strategy } = request;
    const time =
      timeColumn && strategy !== "rebuild" ? new TimeColumn(timeColumn, given, timeZone) : undefined;
    const copies = options.latest_by?.length ? "1" : "count(*)";
    return session.rows(
      `SELECT t.daybook_source, count(*) FROM (
         SELECT ${named}${copies} AS daybook_copies, ${newest}, min(CASE WHEN ${isOrphan} THEN source END) AS daybook_source
         FROM ${pathOf(name)} t WHERE ${inSlices(slices, time, "t", dialect)} ${grouped}) t
       LEFT JOIN (SELECT ${named}count(*) AS daybook_copies, ${newest} FROM ${FILES} ${grouped}) s
         ON ${keys.map((_, at) => `s.daybook_key${at} = t.daybook_key${at}`).join(" AND ") || "FALSE"}
       WHERE t.daybook_source IS NOT NULL
         AND (coalesce(s.daybook_copies, 0) < t.daybook_copies OR s.daybook_newest < t.daybook_newest)
       GROUP BY t.daybook_source ORDER BY t.daybook_source`,
    );
  });
  if (lost.length === 0) return;

  const sources = lost.map(([source]) => source ?? "").filter((path) => absent.includes(path));
  const paths = sources.length > 0 ? sources : gone.map(({ path }) => path);
  const causes = paths
    .slice(0, MOST_NAMED)
    .map((path) => `${path} ${batch.paths.has(path) ? "has only a header" : "is no longer there"}`);
  if (paths.length > MOST_NAMED) causes.push(`and ${paths.length - MOST_NAMED} more file(s) likewise`);
  const count = lost.reduce((sum, [, keys]) => sum + Number(keys), 0);
  const keep =
    request.strategy === "rebuild" ? 'leave out "--load-strategy overwrite"' : 'use the strategy "upsert"';
  const message =
    `${causes.join(", ")}, so the rows of ${count} key(s) would be deleted from ${name.id}; ` +
    `put the file(s) back, ${keep} to keep the rows, or add --force to delete them`;
  throw new JobError(
    "CHECK_DATA",
    Object.assign(new Error(message), { code: batch.bounds.size > 0 ? "MISSING_FILES" : "EMPTY_RESULT" }),
  );
}
