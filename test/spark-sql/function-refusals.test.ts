import { describe, expect, it } from "vitest";
import { openDuckDb } from "./duckdb.ts";

const duckdb = await openDuckDb();
const run = (expression) => duckdb.answer({ sql: `SELECT ${expression} AS x FROM words` });

describe("functions of JSON, text and arrays", () => {
  it.each([
    [`from_json('{"a":1,"a":2}', 'a int')`, "a repeated key"],
    [`from_json('{"a":1,"b":[oops]}', 'a int, b array<int>')`, "malformed JSON"],
    [`from_json('{"a":1,"b":{"c":', 'a int, b struct<c: int>')`, "malformed JSON"],
    [`from_json('{"d":"20250115"}', 'd date')`, "from_json of this date (20250115)"],
    [`from_json('{"a":"x"}', 'a int', map('mode', 'FAILFAST'))`, 'FAILFAST cannot read "x"'],
    [`from_json(s, 'a int', map('allowComments', 'true'))`, "the option allowComments"],
    [`from_json(s, 'a int, _corrupt_record string')`, "the field _corrupt_record"],
    [`get_json_object('{"a":null,"a":2}', '$.a')`, "a repeated key"],
    [`from_csv('"a""b"', 'a string')`, "an escaped quote"],
    [`s RLIKE concat('(?<=', u, ')a')`, "this regular expression from a column"],
    [`s RLIKE concat('(', u)`, "this regular expression from a column"],
    [`parse_url('http://[::1]/', 'HOST')`, "an IPv6 address"],
    [`array_sort(array(1, 2, 3), (a, b) -> if(a - b = 1, 1, -1))`, "contradicts itself"],
    [`array_sort(array_repeat(1, 1001), (a, b) -> a - b)`, "more than 1000 items"],
  ])("%s fails and names the cause", async (expression, cause) => {
    await expect(run(expression)).rejects.toThrow(cause);
  });
});

it.each([
  "to_json(struct(percentile_approx(price, 0.5)))",
  "string(array(percentile_approx(price, 0.5), 1))",
])("refuses %s, whose zeros in Spark are not its type's", async (call) => {
  await expect(duckdb.translate(`select ${call} from sales`)).rejects.toThrow(
    "Cast the percentile to a double",
  );
});

// The recorded cases cannot show this, since they turn every column into text. These are the lines of Spark's CSV.
it.each([
  ["P, string(P)", "10.50|10.50"],
  ["string(P), P", "10.5|10.50"],
  ["P + 1, string(P)", "11.50|10.5"],
])("gives a decimal percentile_approx its type's scale once it is a column: %s", async (items, row) => {
  const query = await duckdb.prepare(`select ${items.replaceAll("P", "percentile_approx(10.50, 0.5)")}`);
  expect(await query.read()).toEqual([row]);
});
