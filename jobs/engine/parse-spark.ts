import type { Reference } from "../sql/reads.ts";

/** What a query in Spark SQL reads; `undefined` if it cannot be parsed. The parser loads on first use. */
export async function parseSpark(query: string): Promise<Reference[] | undefined> {
  const { sparkReferences } = await import("../spark-sql/references.ts");
  try {
    return sparkReferences(query);
  } catch {
    // Spark itself may well accept it. If it has to be translated, that reports why it cannot be.
    return undefined;
  }
}
