import type { Comparison } from "./conditions.ts";
import { BEFORE_TABLE } from "./reads.ts";
import { nesting, type Token, tokenize } from "./tokens.ts";

/**
 * A query in which each long run of OR terms that differ only in their numbers is cut to one sample. DuckDB
 * takes longer to serialize a year of terms than to run the final query.
 */
export interface Abridged {
  query: string;
  runs: TermRun[];
}

export interface TermRun {
  /** Stand in the sample for the numbers that vary. */
  markers: string[];
  /** Those numbers, for each term. */
  rows: string[][];
}

const SHORTEST_RUN = 8;
const MARKER_PREFIX = "98765";

export function abridge(query: string): Abridged {
  const runs: TermRun[] = [];
  if (query.includes(MARKER_PREFIX)) return { query, runs };
  // Even places hold what stands between two ORs, and odd places the ORs.
  const parts: Token[][] = [[]];
  for (const token of tokenize(query, "duckdb")) {
    if (token.key === "OR") parts.push([token], []);
    else parts.at(-1)?.push(token);
  }
  const spell = (part: Token[], number: (digits: string) => string) =>
    part.map((token) => (isNumber(token) ? token.source.replace(/\d+/, number) : token.source)).join("");
  const texts = parts.map((part) => spell(part, String));
  const shapes = parts.map((part) => spell(part, () => "0"));
  let markerCount = 0;

  for (let first = 2, next; first < parts.length; first = next) {
    for (next = first + 2; next < parts.length - 1 && shapes[next] === shapes[first];) next += 2;
    const sample = parts[first] ?? [];
    if (next - first < SHORTEST_RUN * 2 || !isPlainTerm(sample)) continue;

    const numbers = parts
      .slice(first, next)
      .flatMap((part, at) => (at % 2 ? [] : [part.filter(isNumber).map(({ source }) => unquoted(source))]));
    const markers = (numbers[0] ?? []).map((number, at) =>
      numbers.some((row) => row[at] !== number)
        ? MARKER_PREFIX + String(markerCount++).padStart(4, "0")
        : undefined,
    );
    if (!markers.some(Boolean)) continue;
    runs.push({
      markers: markers.filter((marker) => marker !== undefined),
      rows: numbers.map((row) => row.filter((_, at) => markers[at])),
    });
    const lineBreaks = (texts[first] ?? "").replace(/[^\n]+/g, "").repeat(numbers.length - 1);
    texts.fill("", first, next - 1)[first] =
      spell(sample, (digits) => markers.shift() ?? digits) + lineBreaks;
  }
  return { query: texts.join(""), runs };
}

/** The terms that a branch stands for, if it holds every marker of a run; that run is then taken off `runs`. */
export function expand(branch: Comparison[], runs: Set<TermRun>): Comparison[][] {
  const held = branch.flatMap(({ literals }) => literals.map(unquoted));
  const run = [...runs].find(({ markers }) => markers.every((marker) => held.includes(marker)));
  if (!run) return [branch];
  runs.delete(run);
  return run.rows.map((row) =>
    branch.map(({ subject, operator, literals }) => ({
      subject,
      operator,
      literals: literals.map((literal) => {
        const digits = row[run.markers.indexOf(unquoted(literal))];
        if (digits === undefined) return literal;
        return literal.startsWith("'") ? `'${digits}'` : String(Number(digits));
      }),
    })),
  );
}

export const holdsMarker = ({ literals }: Comparison, runs: TermRun[]) =>
  runs.some(({ markers }) => literals.some((literal) => markers.includes(unquoted(literal))));

const unquoted = (literal: string) => (literal.startsWith("'") ? literal.slice(1, -1) : literal);

/** `15` or `'15'` */
const isNumber = ({ source }: Token) => /^('?)\d{1,4}\1$/.test(source);

/** Its brackets balance, and it reads no table, whose name might be among the numbers. */
function isPlainTerm(term: Token[]): boolean {
  let depth = 0;
  return (
    term.every((token) => (depth += nesting(token)) >= 0 && !BEFORE_TABLE.test(token.key)) && depth === 0
  );
}
