import type { Dialect } from "../../config/compat.ts";
import { namesIn } from "./table-names.ts";
import { isBlank, type Token, tokenize } from "./tokens.ts";

export interface TableReference {
  /** Unquoted: one, two or three names. */
  parts: string[];
  start: number;
  end: number;
}

/** What is known inside one pair of parentheses. */
interface Level {
  clause: "none" | "with" | "select" | "from";
  /** The WITH names whose definitions have ended, and the one being defined. */
  ctes: string[];
  defining?: string;
  recursive?: boolean;
  /** Between VALUES and its alias, commas part rows and not tables. */
  inValues?: boolean;
}

const ENDS_FROM =
  /^(select|where|group|having|order|limit|qualify|window|union|intersect|except|minus|set|view)$/;
/** Statements that begin with a keyword and a table. */
const TAKES_TABLE = /^(from|table|pivot|unpivot|describe|summarize|copy)$/;
const BEFORE_QUERY = /^(|\(|as|union|all|intersect|except|name|explain|describe|summarize)$/;

/** The names that stand where a query reads a table, less table functions and the query's own WITH names. */
export function tableReferences(sql: string, dialect: Dialect): TableReference[] {
  const tokens = placedTokens(sql, dialect);
  const references: TableReference[] = [];
  const outer: Level[] = [];
  let level: Level = { clause: "none", ctes: [] };
  let expectsTable = false;

  for (const [index, { key, isName, source, start }] of tokens.entries()) {
    const previous = tokens[index - 1]?.key ?? "";
    const isTablePlace: boolean = expectsTable;
    expectsTable = false;
    if (isName) level.inValues = key === "values";
    if (/^[([{]$/.test(key)) {
      outer.push(level);
      level = { clause: isTablePlace ? "from" : "none", ctes: [] };
      expectsTable = isTablePlace;
    } else if (/^[)\]}]$/.test(key)) {
      level = outer.pop() ?? level;
      if (level.defining && tokens[index + 1]?.key !== "as") {
        level.ctes.push(level.defining);
        level.defining = undefined;
      }
    } else if (previous === ".") {
      continue;
    } else if (key === "with" && tokens[index + 1]?.key !== "time") {
      level.clause = "with";
    } else if (ENDS_FROM.test(key)) {
      level.clause = "select";
    } else if (
      key === "join" ||
      (key === "," && level.clause === "from" && !level.inValues) ||
      // Not `extract(year FROM t)`, nor `IS DISTINCT FROM`.
      (key === "from" && previous !== "distinct" && (level.clause !== "none" || outer.length === 0)) ||
      (TAKES_TABLE.test(key) && BEFORE_QUERY.test(previous) && level.clause !== "select")
    ) {
      level.clause = /^(from|join|,)$/.test(key) ? "from" : "select";
      expectsTable = true;
    } else if (level.clause === "with" && isName && /^(with|recursive|,)$/.test(previous)) {
      if (key === "recursive") level.recursive = true;
      else level.defining = namesIn(source, dialect).join().toLowerCase();
    } else if (isTablePlace && isName && !/^(lateral|values)$/.test(key)) {
      let last = index;
      while (tokens[last + 1]?.key === "." && tokens[last + 2]?.isName) last += 2;
      const end = tokens[last]?.end ?? start;
      const [parts = []] = namesIn(sql.slice(start, end), dialect);
      const isCte = [...outer, level].some((each) => defines(each, parts.join(".").toLowerCase()));
      if (!isCte && tokens[last + 1]?.key !== "(") references.push({ parts, start, end });
    }
  }
  return references;
}

function defines({ ctes, defining, recursive }: Level, name: string): boolean {
  return ctes.includes(name) || (recursive === true && defining === name);
}

function placedTokens(sql: string, dialect: Dialect) {
  const placed: (Token & { key: string; isName: boolean; start: number; end: number })[] = [];
  let end = 0;
  for (const token of tokenize(sql, dialect)) {
    const { kind, source } = token;
    const start = end;
    end += source.length;
    const isName = (kind === "word" && !/^\d+$/.test(source)) || kind === "quoted";
    if (!isBlank(token)) placed.push({ kind, source, key: source.toLowerCase(), isName, start, end });
  }
  return placed;
}
