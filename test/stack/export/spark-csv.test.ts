import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { beforeAll, expect, it } from "vitest";
import { formatOf, randomTables, tables } from "../../export/spark-csv/tables.ts";
import { writeTable } from "../../export/spark-csv/write-with-duckdb.ts";
import { python } from "../support/python.ts";

const JAVA_PATTERNS = { "%Y": "yyyy", "%m": "MM", "%d": "dd", "%H": "HH", "%M": "mm", "%S": "ss" };

const fresh = randomTables(100, 5000);
const binary = { name: "binary", columns: [["a", "BLOB", "BINARY"]], rows: [["a"]] };
const written = new Map();

function request(table) {
  const { delimiter, header, nullText, lineEnd, dateFormat, timestampFormat } = formatOf(table);
  const inJava = (pattern) => pattern?.replace(/%./g, (field) => JAVA_PATTERNS[field]);
  return {
    names: table.columns.map(([name]) => name),
    types: table.columns.map((column) => column.at(-1)),
    rows: table.rows,
    options: {
      sep: delimiter,
      header,
      nullValue: nullText,
      emptyValue: "",
      lineSep: lineEnd,
      dateFormat: inJava(dateFormat),
      timestampFormat: inJava(timestampFormat),
    },
  };
}

beforeAll(async () => {
  const all = [...tables, ...fresh, binary];
  const running = promisify(execFile)(python, [fileURLToPath(new URL("write.py", import.meta.url))], {
    env: { ...process.env, SPARK_LOCAL_IP: "127.0.0.1", PYSPARK_PYTHON: python },
    maxBuffer: 2 ** 28,
  });
  running.child.stdin.end(JSON.stringify(all.map(request)));
  JSON.parse((await running).stdout).forEach((file, index) => written.set(all[index], file));
});

// After adding a table, record it with `npm run test:stack -- test/stack/export/spark-csv --update`.
it("writes the files that are recorded for npm test", async () => {
  const answers = Object.fromEntries(tables.map((table) => [table.name, written.get(table)]));
  await expect(`${JSON.stringify(answers, null, 2)}\n`).toMatchFileSnapshot(
    "../../export/spark-csv/answers.json",
  );
});

it.each(fresh)("agrees with Daybook on 5,000 more rows of $name", async (table) => {
  expect((await writeTable(table)).split("\n")).toEqual(written.get(table).split("\n"));
});

it("refuses binary data, as Daybook does", async () => {
  expect(written.get(binary)).toEqual({ refused: "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE" });
  await expect(writeTable(binary)).rejects.toThrow("cannot write");
});
