import { columnsIn, type Condition } from "../sql/conditions.ts";
import type { SqlProbe, TextRow } from "../sql/probe.ts";
import { quoteName, quoteText } from "../sql/quote.ts";
import { listOfFiles } from "./footers.ts";
import {
  compareFiles,
  type DataFile,
  digestsBySpan,
  filesVersion,
  isFieldOfTime,
  spansThatDiffer,
  type TableHistory,
} from "./history.ts";
import type { ParquetFolder } from "./parquet-folder.ts";
import { type Bounds, boundsOfFile, mayMatch, type SpecField } from "./partition-bounds.ts";
import { timeSpanOf } from "./time-span.ts";

/** A file, and the values of the partition folders that it lies in. */
export interface PartitionedFile {
  path: string;
  fields: SpecField[];
  bounds: Bounds[];
}

/** One column of one row group, with its bounds as DuckDB prints them. */
type Measure = [
  group: string,
  rows: string,
  column: string,
  type: string,
  low: string | null,
  high: string | null,
  nulls: string | null,
];

/** Loose files keep no past, so all that can be compared is which files hold a period, and how many rows. */
export function parquetHistory(
  folder: ParquetFolder,
  files: PartitionedFile[],
  columns: string[],
): TableHistory {
  const rowGroups = async (some: PartitionedFile[], wanted: string[], duckdb: SqlProbe) => {
    const isPartition = (name: string) =>
      some.every(({ fields }) => fields.some(({ column }) => column === name));
    const measured = wanted.filter((name) => !isPartition(name));
    const paths = some.map(({ path }) => path);
    const measures = await folder.remembered(` ${measured.join()}`, paths, (unknown) =>
      measure(unknown, measured, duckdb),
    );
    return some.flatMap((file, at) =>
      rowGroupsOf(file, folder.idOf(file.path), measures[at] ?? [], measured),
    );
  };
  const versionOf = async (filter: Condition, duckdb: SqlProbe) => {
    const near = files.filter(({ fields, bounds }) => mayMatch(filter, fields, bounds));
    return { files: filesVersion(await rowGroups(near, columnsIn(filter), duckdb), filter) };
  };
  const holdsDates = ({ bounds }: PartitionedFile) =>
    bounds.some((each) => /^\d{4}-\d\d/.test(String(each?.[0])));
  return {
    columns,
    isByTime: files.some((file) => file.fields.some(isFieldOfTime) || holdsDates(file)),
    isPartitioned: files.some(({ fields }) => fields.length > 0),
    versionOf,
    async compare(before, filter, duckdb) {
      const version = await versionOf(filter, duckdb);
      return { verdict: compareFiles(before.files, version.files), version };
    },
    async changesSince(mark, { columns: wanted }, duckdb) {
      const groups = await rowGroups(files, wanted, duckdb);
      const digests = digestsBySpan(
        groups.map((group) => ({ id: group.id, span: timeSpanOf(group, wanted) })),
      );
      return { ranges: mark ? spansThatDiffer(mark.digests, digests) : [], mark: { digests } };
    },
  };
}

async function measure(
  paths: string[],
  columns: string[],
  duckdb: SqlProbe,
): Promise<Map<unknown, Measure[]>> {
  const isWanted = `list_contains([${columns.map((name) => quoteText(name)).join()}]::TEXT[], lower(path_in_schema))`;
  const rows = await duckdb.rows(`
    SELECT file_name, row_group_id, row_group_num_rows, lower(path_in_schema), type,
      stats_min_value, stats_max_value, stats_null_count
    FROM parquet_metadata(${listOfFiles(paths)}) WHERE column_id = 0 OR ${isWanted}`);
  const measures = new Map<unknown, Measure[]>(paths.map((path) => [path, []]));
  for (const [path, ...each] of rows) measures.get(path)?.push(each as Measure);

  // Spark writes timestamps as INT96, which has no bounds in the footer.
  for (const [path, ofFile] of measures) {
    const bare = ofFile.filter(([, , column, type]) => type === "INT96" && columns.includes(column));
    for (const column of new Set(bare.map(([, , name]) => name))) {
      const bounds = await scanBounds(String(path), quoteName(column), duckdb);
      for (const each of bare) if (each[2] === column) each.splice(4, 3, ...bounds);
    }
  }
  return measures;
}

async function scanBounds(path: string, column: string, duckdb: SqlProbe): Promise<TextRow> {
  const list = `min(${column})::TEXT, max(${column})::TEXT, count(*) - count(${column})`;
  return (await duckdb.rows(`SELECT ${list} FROM read_parquet(${listOfFiles([path])})`)).flat();
}

function rowGroupsOf(file: PartitionedFile, id: string, measures: Measure[], columns: string[]): DataFile[] {
  return [...new Map(measures.map(([group, rows]) => [group, rows]))].map(([group, rows]) => {
    const own = measures.filter(([each, , column]) => each === group && columns.includes(column));
    const ranges = own.map(rangeOf);
    return {
      id: `${id} ${group}`,
      rowCount: Number(rows),
      fields: [...file.fields, ...ranges.map(({ field }) => field)],
      bounds: [...file.bounds, ...ranges.map(({ bounds }) => bounds)],
      mayHoldNulls: own.some((each) => each[6] !== "0"),
    };
  });
}

function rangeOf([, , column, type, low, high]: Measure): { field: SpecField; bounds: Bounds } {
  const as = (field: Omit<SpecField, "column">, read: (text: string) => string | number | undefined) => {
    const [from, to] = [low, high].map((text) => (text === null ? undefined : read(text)));
    const bounds: Bounds = from === undefined || to === undefined ? undefined : [from, to];
    return { field: { ...field, column }, bounds };
  };
  const date = { transform: "identity", type: "date" };
  if (type === "BYTE_ARRAY") return as({ transform: "identity", type: "string" }, String);
  if (/^\d{4}-\d\d-\d\d$/.test(low ?? "")) return as(date, (text) => boundsOfFile(date, text)?.[0]);
  if (/^\d+$/.test(low ?? "")) return as({ transform: "identity", type: "long" }, Number);
  const time = (text: string) => Date.parse(`${text.replace(" ", "T").replace(/\+00$/, "")}Z`) || undefined;
  return as({ transform: "millisecond", type: "timestamp" }, time);
}
