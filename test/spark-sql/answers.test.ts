import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { abridge, CASE_FILES, differences, FAILED, keyOf } from "./cases.ts";
import { openDuckDb } from "./duckdb.ts";

const duckdb = await openDuckDb();

describe("Spark's recorded answers", () => {
  it.each(CASE_FILES)("are given for $name", async ({ cases, answersFile }) => {
    // test/stack/spark-sql/spark-sql.test.ts records these from Spark, and shows any difference in full.
    const recorded = JSON.parse(readFileSync(answersFile, "utf8"));
    for (const one of cases) {
      const key = keyOf(one);
      expect(recorded[key], `${key} has no recorded answer; see docs/spark-sql.md`).toBeDefined();
      const [types, ...rows] = recorded[key];
      const ours = abridge(await duckdb.answer(one), one);
      expect.soft(differences(ours, { types, rows }, one), key).toEqual([]);
      expect
        .soft(
          ours.rows.some((row) => row !== FAILED),
          `${key} fails on every row`,
        )
        .toBe(true);
    }
  });
});
