// `npm run test:stack -- own-suite` prints the tally that docs/spark-sql.md shows.
import { expect, it } from "vitest";
import { EXAMPLES, recordedSuite } from "./record-suite.ts";
import { replay, type Result } from "./replay-suite.ts";

function tally(results: Result[]) {
  const count = (outcome) => results.filter((result) => result.outcome === outcome).length;
  return {
    queries: results.length,
    same: count("same"),
    "% same": +((100 * count("same")) / results.length).toFixed(1),
    "of them, need an alias": results.filter(({ needsAlias }) => needsAlias).length,
    ...Object.fromEntries(
      ["open", "refused", "raw error", "different"].map((outcome) => [outcome, count(outcome)]),
    ),
  };
}

it("gives Spark's answer to Spark's own tests, or refuses", { timeout: 2_400_000 }, async () => {
  const [tests, examples] = [[], []];
  for (const recording of await recordedSuite())
    (recording.name === EXAMPLES ? examples : tests).push(...(await replay(recording)));
  const tallies = { "sql-tests": tally(tests), "examples of functions": tally(examples) };
  console.table(tallies);

  expect(
    [...tests, ...examples].filter(({ outcome }) => ["different", "raw error"].includes(outcome)),
  ).toEqual([]);
  expect(tests.length).toBeGreaterThan(6_500);
  expect(tallies["sql-tests"]["% same"]).toBeGreaterThanOrEqual(92);
  expect(examples.length).toBeGreaterThan(850);
  expect(tallies["examples of functions"]["% same"]).toBeGreaterThanOrEqual(85);
});
