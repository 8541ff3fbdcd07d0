import type { Comparison } from "./comparison.ts";

/**
 * A query in which each long run of terms that differ only in their numbers is cut to one sample. DuckDB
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
const NUMBER = /\b\d{1,4}\b/g;
/** With no comment and no other kind of string, a term reads the same wherever it stands. */
const PLAIN_TERM = /^(?:[\w\s().,=<>]|'\d+'|"\w+")+$/;

export function abridge(query: string): Abridged {
  const runs: TermRun[] = [];
  if (query.includes(MARKER_PREFIX)) return { query, runs };
  // Even places hold what stands between two ORs, and odd places the ORs.
  const parts = query.split(/\b(or)\b/i);
  const shapes = parts.map((part) => part.replace(NUMBER, "0"));
  let markerCount = 0;

  for (let first = 2, next; first < parts.length; first = next) {
    for (next = first + 2; next < parts.length - 1 && shapes[next] === shapes[first];) next += 2;
    const sample = parts[first] ?? "";
    if (next - first < SHORTEST_RUN * 2 || !PLAIN_TERM.test(sample) || !isBalanced(sample)) continue;

    const numbers = parts
      .slice(first, next)
      .flatMap((part, at) => (at % 2 ? [] : [[...(part.match(NUMBER) ?? [])]]));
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
    const lineBreaks = (sample.match(/\n/g) ?? []).join("").repeat(numbers.length - 1);
    parts.fill("", first, next - 1)[first] =
      sample.replace(NUMBER, (number) => markers.shift() ?? number) + lineBreaks;
  }
  return { query: parts.join(""), runs };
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
        return digits === undefined
          ? literal
          : literal.startsWith("'")
            ? `'${digits}'`
            : String(Number(digits));
      }),
    })),
  );
}

function unquoted(literal: string): string {
  return literal.startsWith("'") ? literal.slice(1, -1) : literal;
}

function isBalanced(term: string): boolean {
  let depth = 0;
  return (term.match(/[()]/g) ?? []).every((mark) => (depth += mark === "(" ? 1 : -1) >= 0) && depth === 0;
}
