import type { Views } from "../job-db/stored-views.ts";
import { type Script, splitScript } from "../sql/script.ts";
import { type Term, termsOf } from "../sql/terms.ts";
import { tablePositions } from "./table-positions.ts";

/** What a script's rows depend on. */
export interface Sources {
  /** Each `catalog.namespace.table`, in its parts. */
  tables: string[][];
  /** Paths and globs. */
  files: string[];
  /** The SQL of the stored views on the way to them. */
  views: string[];
  /** False when it may read anything else, be it only the clock. */
  isComplete: boolean;
  /** The columns that just say when, or by which run, a row was loaded. */
  stamps: string[];
}

/** Stands for `run_id` in a script that is scanned. */
export const RUN_ID = "00000000-0000-0000-0000-000000000000";

const words = (list: string) => new Set(list.split(/\s+/));
const READS_FILES = /^(read_(csv|parquet|json|ndjson|text|blob|xlsx)\w*|parquet_scan)$/;
const READS_NOTHING = words(
  "range generate_series unnest explode explode_outer posexplode inline stack json_each",
);
const VOLATILE_CALLS =
  words(`now today age ago get_current_timestamp get_current_time transaction_timestamp curdate
  current_localtimestamp current_localtime random rand randn uuid uuidv4 uuidv7 gen_random_uuid shuffle getenv nextval`);
const VOLATILE_WORDS = words(
  "current_date current_time current_timestamp localtime localtimestamp tablesample",
);
const STAMPS = words("now current_timestamp get_current_timestamp transaction_timestamp localtimestamp");
const HARMLESS_SET_UP = /^(set |reset |create (or replace )?(temp |temporary )?(view|table|macro|function) )/;

/** Reads the text alone, and counts whatever it does not recognise as unknown. */
export function scanSources({ sql, dialect }: Script): Sources {
  const { setUp, query } = splitScript(sql, dialect);
  const statements = [...setUp, query].map((statement) => termsOf(statement.sql, dialect));
  const all = statements.flat();
  const ownNames = namesDefinedIn(all);
  const isComplete = statements.slice(0, -1).every(isHarmless);
  const sources: Sources = { tables: [], files: [], views: [], isComplete, stamps: [] };

  for (const terms of statements) {
    for (const at of tablePositions(terms)) {
      if (!noteTable(terms.slice(at), ownNames, sources)) sources.isComplete = false;
    }
  }
  all.forEach((term, at) => {
    const isRunId = term.source === `'${RUN_ID}'`;
    if (!isRunId && !isVolatile(all, at)) return;
    const stamp = (isRunId || STAMPS.has(term.word)) && stampAt(all, at);
    if (stamp) sources.stamps.push(stamp);
    else sources.isComplete = false;
  });
  return sources;
}

/** Puts each stored view's own sources in its place. */
export function throughViews(sources: Sources, views: Views, within: string[] = []): Sources {
  const all: Sources = { ...sources, tables: [], files: [...sources.files], views: [] };
  for (const table of sources.tables) {
    const id = table.join(".").toLowerCase();
    const view = within.includes(id) ? undefined : views.get(id);
    if (!view) {
      all.tables.push(table);
      continue;
    }
    const inner = throughViews(scanSources(view), views, [...within, id]);
    all.tables.push(...inner.tables);
    all.files.push(...inner.files);
    all.views.push(view.sql, ...inner.views);
    // Its reader may filter by what is only a stamp to the view.
    all.isComplete &&= inner.isComplete && inner.stamps.length === 0;
  }
  return all;
}

/** Spark's `CREATE VIEW v USING csv` reads a file with no FROM, and a search path changes what a name means. */
function isHarmless(terms: Term[]): boolean {
  const text = `${terms.map(({ word }) => word).join(" ")} `;
  const [head = ""] = text.split(" as ");
  return HARMLESS_SET_UP.test(text) && !/ using |search_path/.test(head);
}

/** False when what stands there is unknown. */
function noteTable([first, ...rest]: Term[], ownNames: Set<string>, { tables, files }: Sources): boolean {
  if (!first) return false;
  const isCall = rest[0]?.word === "(";
  if (isCall && !READS_FILES.test(first.word)) return READS_NOTHING.has(first.word);
  if (isCall || first.kind === "text") {
    const paths = literalPaths(isCall ? rest.slice(1) : [first]);
    files.push(...paths);
    return paths.length > 0;
  }
  if (first.parts.length === 3) tables.push(first.parts);
  return first.parts.length === 3 || ownNames.has(first.parts.join(".").toLowerCase());
}

/** The first argument, if it is a plain text or a list of them. */
function literalPaths(terms: Term[]): string[] {
  const isList = terms[0]?.word === "[";
  const length = isList ? terms.findIndex(({ word }) => word === "]") + 1 : 1;
  const items = terms.slice(0, length).filter(({ word }) => !["[", ",", "]"].includes(word));
  const isWhole = [",", ")"].includes(terms[length]?.word ?? ")");
  if (!isWhole || !items.every(({ source }) => source.startsWith("'"))) return [];
  return items.map(({ source }) => source.slice(1, -1).replaceAll("''", "'"));
}

/** Of common table expressions and temporary objects. */
function namesDefinedIn(terms: Term[]): Set<string> {
  const before = ["with", "recursive", "view", "table", "exists"];
  const defined = terms.filter((_, at) => {
    const previous = terms[at - 1]?.word ?? "";
    const followsOther = previous === "," && terms[at - 2]?.word === ")";
    const opensQuery =
      terms[at + 1]?.word === "(" || ["(", "materialized"].includes(terms[at + 2]?.word ?? "");
    return before.includes(previous) || (followsOther && opensQuery);
  });
  return new Set(defined.filter(({ kind }) => kind === "word").map(({ word }) => word));
}

function isVolatile(terms: Term[], at: number): boolean {
  const [word = "", next, second] = terms.slice(at, at + 3).map((term) => term.word);
  if (word === "unix_timestamp") return second === ")";
  if (word === "using") return next === "sample";
  return VOLATILE_WORDS.has(word) || (VOLATILE_CALLS.has(word) && next === "(");
}

/** The name in `now() AS loaded_at`, cast or not, provided that nothing else uses it. */
function stampAt(terms: Term[], at: number): string | undefined {
  const isCast = terms[at - 2]?.word === "cast";
  if (!["select", ","].includes(terms[at - (isCast ? 3 : 1)]?.word ?? "")) return undefined;
  const rest = terms.slice(at + 1, at + 12).map(({ word, parts }) => parts.join(".").toLowerCase() || word);
  const cast = isCast ? "as \\w+ \\) " : "(?:: : \\w+ )?";
  const name = new RegExp(`^(?:\\( \\) )?${cast}as (\\S+) (?:,|from) `).exec(`${rest.join(" ")} `)?.[1];
  const uses = terms.filter(({ parts }) => name !== undefined && parts.at(-1)?.toLowerCase() === name);
  return uses.length === 1 ? name : undefined;
}
