import { expect, it } from "vitest";
import { loadedSource, playHistory, valuesOf } from "../../load/histories.ts";
import { createLake } from "../../load/lake.ts";
import { catalogEnv, sparkSql } from "../support/stack.ts";
import { ICEBERG_FROM_DUCKDB, ICEBERG_FROM_SPARK } from "./targets.ts";

/** An Iceberg table that Spark writes by itself, touching only the rows that differ. */
async function sparksTable(lake) {
  const from = `ice.${lake.schema}.source`;
  Object.assign(lake.env, catalogEnv("hive"));
  await sparkSql(
    `CREATE NAMESPACE IF NOT EXISTS ice.${lake.schema}`,
    `CREATE TABLE ${from} (id INT, ts TIMESTAMP, amount INT) USING iceberg PARTITIONED BY (days(ts))`,
  );
  const put = (rows) =>
    sparkSql(`MERGE INTO ${from} t USING (${valuesOf(rows)}) s ON s.id = t.id
      WHEN MATCHED AND (s.ts <> t.ts OR s.amount <> t.amount) THEN UPDATE SET *
      WHEN NOT MATCHED THEN INSERT * WHEN NOT MATCHED BY SOURCE THEN DELETE`);
  return { from, events: [], put };
}

it.each([
  ["DuckDB", "Spark's table", ICEBERG_FROM_DUCKDB, sparksTable, { seed: 1, turn: 0, nights: 5 }],
  [
    "Spark",
    "a loaded table",
    ICEBERG_FROM_SPARK,
    loadedSource,
    { seed: 2, turn: 0, nights: 5, shapes: ["rows", "weeks", "local_days", "unranged"] },
  ],
])(
  "into Iceberg from %s over %s, each table equals the model, or its load says why not and loses nothing",
  async (_, __, target, open, play) => {
    const lake = await createLake(target);
    const seen = await playHistory(lake, await open(lake), play);
    expect(seen.equal).toBeGreaterThan(seen.told);
  },
  0,
);
