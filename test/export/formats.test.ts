import { gunzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, it } from "vitest";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { createProject } from "../support/project.ts";

const DAY = ["1", "2025-01-15"];

/** Exports one query in each of several ways, and gives a reader of the mirrored files. */
async function exportAs(sql, optionsByName) {
  const project = await createProject({ inProcess: true });
  for (const [name, options] of Object.entries(optionsByName)) await project.addJob(name, sql, { options });
  await project.succeed(DAY);
  const path = (file) => `mirror/${file.split(".")[0]}/2025-01-15/${file}`;
  return {
    read: (file, encoding) => project.read(path(file), encoding),
    locate: (file) => `${project.home}/${path(file)}`,
  };
}

it("reads back any text exactly, with NULL apart from the empty string", async () => {
  const awkward = fc.constantFrom(
    "|",
    '"',
    "\n",
    "\r",
    "\\",
    " ",
    "\t",
    ",",
    "#",
    "ệ",
    "😀",
    "a",
    "NULL",
    "{{ x }}",
  );
  const value = fc.option(fc.string({ unit: awkward, maxLength: 6 }));
  const rows = fc.sample(fc.tuple(value, value, value), { seed: 4, numRuns: 2000 });
  const project = await createProject({ inProcess: true });
  project.write("rows.json", JSON.stringify(rows.map(([a, b, c]) => ({ a, b, c }))));
  await project.addJob("texts", `SELECT a AS "a|b", b AS "say ""b""", c FROM 'rows.json'`);
  await project.succeed(DAY);

  const cast = (field, { quoting }) => (field === "" && !quoting ? null : field);
  const read = parse(project.report("texts"), { delimiter: "|", record_delimiter: "\n", cast });
  expect(read).toEqual([["a|b", 'say "b"', "c"], ...rows]);
});

it("keeps every digit in every format", async () => {
  const digits = ["9007199254740993", "12345678901234567890123456789.123456789", "18014398509481986"];
  const sql = `SELECT ${digits[0]} AS a, '${digits[1]}'::DECIMAL(38, 9) AS b, sum(${digits[0]}) AS c FROM range(2)`;
  const formats = { c: {}, z: { format: "csv.gz" }, j: { format: "jsonl" }, p: { format: "parquet" } };
  const { read, locate } = await exportAs(sql, formats);
  expect(read("c.csv")).toBe(`a|b|c\n${digits.join("|")}\n`);
  expect(String(gunzipSync(read("z.csv.gz", null)))).toBe(read("c.csv"));
  expect(read("j.jsonl")).toBe(`{"a":${digits[0]},"b":${digits[1]},"c":${digits[2]}}\n`);
  expect(await plainDuckdb(`SELECT COLUMNS(*)::VARCHAR FROM '${locate("p.parquet")}'`)).toEqual([digits]);
});

it("writes JSON that any parser reads", async () => {
  const { read } = await exportAs("SELECT 'nan'::DOUBLE AS n, 'a\"\n' AS t", { j: { format: "jsonl.gz" } });
  expect(JSON.parse(gunzipSync(read("j.jsonl.gz", null)))).toEqual({ n: null, t: 'a"\n' });
});

it("follows options.csv", async () => {
  const csv = {
    delimiter: ";",
    header: false,
    null_text: "N/A",
    date_format: "%d/%m/%Y",
    timestamp_format: "%H:%M",
    line_end: "crlf",
  };
  const sql = "SELECT NULL AS a, 'N/A' AS b, DATE '2025-01-02' AS d, TIMESTAMP '2025-01-02 03:04:05' AS t";
  expect((await exportAs(sql, { own: { csv } })).read("own.csv")).toBe('N/A;"N/A";02/01/2025;03:04\r\n');
});

it("keeps text from becoming a formula in the excel preset, and leaves numbers alone", async () => {
  const sql = `SELECT unnest(['=1+1', '+84', '-x', '@a', 'a=b', NULL]) AS "=a,b", -5 AS n`;
  const { read } = await exportAs(sql, { sheet: { csv: { preset: "excel", delimiter: "," } } });
  expect(read("sheet.csv")).toBe(
    `\uFEFF"'=a,b",n\r\n'=1+1,-5\r\n'+84,-5\r\n'-x,-5\r\n'@a,-5\r\na=b,-5\r\n,-5\r\n`,
  );
});

it("keeps the query's order over many row groups, also through checks and conversions", async () => {
  const sql = "SET preserve_insertion_order = false; SELECT range AS n FROM range(500000) ORDER BY n DESC";
  const checks = [{ type: "unique", columns: "n" }];
  const { read } = await exportAs(sql, {
    plain: {},
    checked: { checks },
    sheet: { csv: { preset: "excel" } },
  });
  const expected = `n\n${Array.from({ length: 500_000 }, (_, index) => 499_999 - index).join("\n")}\n`;
  const files = [read("plain.csv"), read("checked.csv"), read("sheet.csv").slice(1).replaceAll("\r", "")];
  expect(files.map((text) => text === expected)).toEqual([true, true, true]);
});
