import { expect, it } from "vitest";
import answers from "./spark-csv/answers.json" with { type: "json" };
import { tables } from "./spark-csv/tables.ts";
import { writeQuery, writeTable } from "./spark-csv/write-with-duckdb.ts";

it.each(tables)("writes the bytes recorded from Spark for $name", async (table) => {
  expect((await writeTable(table)).split("\n")).toEqual(answers[table.name].split("\n"));
});

it.each([1, 2])("keeps the query's order across threads, with %i columns", async (width) => {
  const list = Array(width).fill("'n' || i");
  const text = await writeQuery(`SELECT ${list} FROM range(400000) r(i) ORDER BY i DESC -- newest first`);
  const misplaced = text
    .split("\n", 400000)
    .findIndex((line, index) => line.split("|")[0] !== `n${399999 - index}`);
  expect(misplaced).toBe(-1);
});

it("keeps repeated column names", async () => {
  expect(await writeQuery("SELECT 1, 2", { format: { header: true } }, ["id", "id"])).toBe("id|id\n1|2\n");
});

it("writes DuckDB's other types as their nearest in Spark", async () => {
  const query = `SELECT sum(5), NULL, 'a|b'::ENUM('a|b'), '{"a":1}'::JSON, TIME '01:02:03',
    '2025-01-15 23:59:59.999999999'::TIMESTAMP_NS, '2025-01-15 01:02:03'::TIMESTAMP_S, TIMESTAMPTZ '2025-01-15 07:00:00+07'`;
  expect(await writeQuery(query)).toBe(
    '5||"a|b"|"{\\"a\\":1}"|01:02:03|2025-01-15T23:59:59.999Z|2025-01-15T01:02:03.000Z|2025-01-15T00:00:00.000Z\n',
  );
});

it.each(["[1]", "['a'::ENUM('a')]", "{a: 1}", "MAP {1: 2}", "'a'::BLOB", "INTERVAL 1 DAY"])(
  "refuses %s, naming the column",
  async (value) => {
    await expect(writeQuery(`SELECT 1, ${value} AS odd`)).rejects.toThrow('cannot write the column "odd"');
  },
);

it.each(["DATE", "TIMESTAMP", "TIMESTAMPTZ"])("refuses an infinite %s", async (type) => {
  await expect(writeQuery(`SELECT 1, '-infinity'::${type} AS until`)).rejects.toThrow(
    '"until" holds an infinite date',
  );
});
