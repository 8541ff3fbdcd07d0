// Compares the rows of two queries hour by hour without holding either, so that they can run in different sessions.
import type { Dialect } from "../../config/compat.ts";
import type { Column, SqlProbe } from "../sql/probe.ts";
import { comparable } from "../table-writer/columns.ts";
import type { TimeColumn } from "../table-writer/time-column.ts";

export interface StepDigest {
  rows: number;
  checksum: string;
  /** For each floating-point column: a weighted sum, and the sum of the sizes. */
  floats: number[];
}

/** By the text of `TimeColumn.step`, which is empty for a table without a time. */
export type Digest = Map<string, StepDigest>;

export interface Digested {
  /** The columns that count. */
  columns: Column[];
  time?: TimeColumn;
  dialect: Dialect;
}

/** A sum of floats depends on the order of its terms in the last digits. */
const TOLERANCE = 1e-11;

/** Of the rows of `from` that meet `where`, a condition on `s`. */
export async function digestOf(
  from: string,
  where: string,
  { columns, time, dialect }: Digested,
  session: SqlProbe,
): Promise<Digest> {
  const isFloat = ({ type }: Column) => /^(double|float)$/i.test(type);
  const valueOf = (column: Column) => comparable(column, "s", dialect);
  const isFinite = (column: Column) => `abs(${valueOf(column)}) < CAST('Infinity' AS DOUBLE)`;
  const exact = columns.map((column) =>
    isFloat(column)
      ? `CASE WHEN ${isFinite(column)} THEN '' ELSE CAST(${valueOf(column)} AS STRING) END`
      : valueOf(column),
  );
  // Spark's hash passes over a NULL, so it would not tell (1, NULL) from (NULL, 1).
  const hash =
    dialect === "spark"
      ? `CAST(xxhash64(0, ${exact.flatMap((value) => [value, `(${value}) IS NULL`]).join(", ") || "0"}) AS DECIMAL(38,0))`
      : `hash(hash(0, ${exact.join(", ") || "0"}))`;
  const floats = columns.filter(isFloat);
  const values = floats.map(
    (column, at) => `, CASE WHEN ${isFinite(column)} THEN CAST(${valueOf(column)} AS DOUBLE) END AS f${at}`,
  );
  // The weight ties each value to its row.
  const sums = floats.map(
    (_, at) => `, sum(f${at} * (1 + CAST(abs(h % 1024) AS DOUBLE) / 1024)), sum(abs(f${at}))`,
  );
  const rows = await session.rows(`
    SELECT CAST(step AS STRING), count(*), CAST(sum(h) AS STRING)${sums.join("")}
    FROM (SELECT ${time?.step("s", dialect) ?? "''"} AS step, ${hash} AS h${values.join("")} FROM ${from} s WHERE ${where}) s GROUP BY step`);
  return new Map(
    rows.map(([step, count, checksum, ...rest]) => [
      step ?? "",
      { rows: Number(count), checksum: checksum ?? "", floats: rest.map(Number) },
    ]),
  );
}

export function differingSteps(a: Digest, b: Digest): string[] {
  return [...new Set([...a.keys(), ...b.keys()])].filter((step) => !agree(a.get(step), b.get(step)));
}

function agree(a?: StepDigest, b?: StepDigest): boolean {
  if (!a || !b || a.rows !== b.rows || a.checksum !== b.checksum) return false;
  const isNear = (value: number, at: number) =>
    !(Math.abs(value - (b.floats[at] ?? NaN)) > TOLERANCE * (a.floats[at | 1] ?? 0));
  return a.floats.every(isNear);
}
