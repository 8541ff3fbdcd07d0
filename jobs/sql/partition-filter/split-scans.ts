import { type Comparison, type Subject, subjectOfColumn } from "../conditions.ts";
import { type Node, walk } from "../duckdb-tree.ts";
import type { SqlProbe } from "../probe.ts";
import { foldName, quotePath, quoteText } from "../quote.ts";
import { allOf, groupBy, isAmong, valuesAt } from "./compact.ts";
import { comparisonsSql, type Filter, type Idiom, numberOf, type Term } from "./idiom.ts";
import type { Replacement } from "./splice.ts";

/** Each scan reads the table's manifests again. A period needs two at most. */
const MOST_SCANS = 3;
const FULL_LISTS = [Infinity, 12, 31, 24];

/** A period's rows of an Iceberg table. */
export interface Scan {
  sql: string;
  /** The table's metadata file, which stands for one snapshot. */
  snapshot: string;
  columnCount: number;
}

export interface IcebergTables {
  /** The metadata file behind a full name. `undefined` if that is not an Iceberg table. */
  snapshotOf: (name: string[]) => string | undefined;
  /** Another query that gives a scan's rows. */
  copyOf?: (scan: Scan) => Promise<string>;
}

/**
 * The Iceberg reader prunes on each column alone, so February with the last hours of January would open nearly
 * all of January too. Such a table is replaced by a UNION ALL of scans, each of which it can prune exactly.
 */
export async function splitScans(
  tree: Node,
  filters: Filter[],
  probe: SqlProbe,
  { snapshotOf, copyOf }: IcebergTables,
): Promise<Replacement[]> {
  const replacements = new Map<Node, Replacement>();
  for (const { idiom, tables } of filters) {
    for (const table of tables) {
      const name = [table.catalog_name, table.schema_name, table.table_name].map((part) => part ?? "");
      const snapshot = snapshotOf(name);
      const conditions = snapshot && !isNamedInFull(table, tree) ? scanConditions(idiom) : [];
      if (!snapshot || conditions.length < 2 || conditions.length > MOST_SCANS) continue;
      const types = await columnTypes(name, probe);
      if (!canPrune(idiom, table.alias ?? table.table_name ?? "", types)) continue;

      const sql = conditions
        .map((each) => `SELECT * FROM ${quotePath(name)} WHERE ${each}`)
        .join(" UNION ALL ");
      // How a time compares with text depends on the session's zone.
      const isSameInAnySession = idiom.branches
        .flat()
        .every(({ subject }) => /^(VARCHAR|INTEGER|BIGINT)$/.test(types.get(subject.name) ?? ""));
      const scan = { sql, snapshot, columnCount: types.size };
      replacements.set(table, { node: table, sql: copyOf && isSameInAnySession ? await copyOf(scan) : sql });
    }
  }
  return [...replacements.values()];
}

/** DuckDB keeps a view's columns. Asking the view itself would read the table's manifests once more. */
async function columnTypes(name: string[], probe: SqlProbe): Promise<Map<string, string>> {
  const rows = await probe.rows(`SELECT column_name, data_type FROM duckdb_columns()
    WHERE lower(concat_ws('.', database_name, schema_name, table_name)) = lower(${quoteText(name.join("."))})`);
  return new Map(rows.map(([column, type]) => [foldName(column ?? ""), type ?? ""]));
}

/** `day` for `t.day`, so that two queries' scans of one period are the same text. */
const unqualified = ({ name }: Subject) => subjectOfColumn([name]);
const withoutTable = (comparison: Comparison) => ({
  ...comparison,
  subject: unqualified(comparison.subject),
});

/** Conditions that no row meets twice, and one of which is met by each row that the idiom keeps. */
function scanConditions({ keys, terms }: Idiom): string[] {
  const dayKeys = keys.slice(0, 3);
  if (dayKeys.map(({ name }) => name).join() !== "year,month,day") return [];
  const days = [...groupBy(terms, ({ values }) => values.slice(0, 3).join()).values()];
  // One business day is two UTC days with different hours.
  const scans = (days.length === 2 ? days : wholeBlocks(terms)).map((block) => ({
    // A list of all twelve months would prune nothing.
    lists: keys
      .map((_, level) => valuesAt(level, block))
      .map((list, level) => (list.length === FULL_LISTS[level] ? undefined : list)),
    rests: [...new Set(block.map(({ rest }) => comparisonsSql(rest.map(withoutTable))))],
  }));
  const areApart = scans.every((scan, at) =>
    scans
      .slice(at + 1)
      .every((other) =>
        scan.lists.some((list, level) =>
          list?.every((value) => other.lists[level]?.includes(value) === false),
        ),
      ),
  );
  if (!areApart) return [];
  return scans.map(({ lists, rests }) => {
    const listed = keys.map((key, level) => (lists[level] ? isAmong(unqualified(key), lists[level]) : ""));
    return allOf([...listed, ...(rests.length === 1 ? rests : [])]);
  });
}

/** Joins each month to the ones before it while their lists of years, months and days admit no further date. */
function wholeBlocks(terms: Term[]): Term[][] {
  const blocks: Term[][] = [];
  for (const month of groupBy(terms, ({ values }) => values.slice(0, 2).join()).values()) {
    const joined = [...(blocks.at(-1) ?? []), ...month];
    if (isWhole(joined)) blocks.splice(-1, 1, joined);
    else blocks.push(month);
  }
  return blocks;
}

function isWhole(terms: Term[]): boolean {
  const wanted = new Set(terms.map(({ values }) => values.slice(0, 3).join()));
  const [years = [], months = [], days = []] = [0, 1, 2].map((level) => valuesAt(level, terms));
  return years.every((year) =>
    months.every((month) => {
      const lastDay = new Date(Date.UTC(numberOf(year), numberOf(month), 0)).getUTCDate();
      return days.every((day) => numberOf(day) > lastDay || wanted.has([year, month, day].join()));
    }),
  );
}

/** Whether the idiom is about this table's own columns, and compares them without a cast, which defeats pruning. */
function canPrune({ branches }: Idiom, alias: string, types: Map<string, string>): boolean {
  const comparisons = branches.flat();
  const subjects = comparisons.map(({ subject }) => subject);
  const qualifiers = new Set(subjects.map(({ path }) => path.slice(0, -1).join("\0")));
  const isOwn = qualifiers.size === 1 && (qualifiers.has("") || qualifiers.has(foldName(alias)));
  if (!isOwn || subjects.some(({ path }) => !path.length)) return false;
  return comparisons.every(({ subject, literals }) => {
    const type = types.get(subject.name);
    return type && (type !== "VARCHAR" || literals.every((literal) => literal.startsWith("'")));
  });
}

/** `gold.trips.fare` would not resolve against a subquery. */
function isNamedInFull({ table_name = "" }: Node, tree: Node): boolean {
  let found = false;
  walk(tree, ({ column_names: path = [] }) => {
    found ||= path.length > 2 && path.slice(1).map(foldName).includes(foldName(table_name));
  });
  return found;
}
