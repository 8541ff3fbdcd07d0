import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { createProject } from "../../support/project.ts";
import { python } from "../support/python.ts";
import { sparkEnv, stack, storeEnv, uniqueName } from "../support/stack.ts";

const DAY = ["1", "2025-01-15"];
const XLSX = { format: "xlsx" };

async function bookProject(sql, options = {}, env = {}) {
  const project = await createProject({ postgres: stack.postgres, env });
  await project.addJob("book", sql, { options: { ...XLSX, ...options } });
  const open = (name = "book") => {
    const path = join(project.home, `mirror/book/2025-01-15/${name}.xlsx`);
    const script = join(import.meta.dirname, "read-workbook.py");
    return JSON.parse(execFileSync(python, [script, path], { encoding: "utf8", maxBuffer: 2 ** 26 }));
  };
  return { ...project, open, marker: () => JSON.parse(project.read("mirror/book/2025-01-15/_SUCCESS")) };
}

it("types each cell, and keeps as text what Excel would change", async () => {
  const cells = [
    ["42", ["n", 42]],
    ["-999999999999999", ["n", -999999999999999]],
    ["1234567890123456789", ["s", "1234567890123456789"]],
    ["(-9223372036854775808)::BIGINT", ["s", "-9223372036854775808"]],
    ["7::HUGEINT", ["n", 7]],
    ["-1234.50", ["n", -1234.5]],
    ["-0.5::DECIMAL(2, 2)", ["n", -0.5]],
    ["1.5::DECIMAL(38, 18)", ["n", 1.5]],
    ["12345678901234.56", ["s", "12345678901234.56"]],
    ["1.5e-7", ["n", 1.5e-7]],
    ["0.1::FLOAT", ["n", 0.1]],
    ["'nan'::DOUBLE", ["s", "nan"]],
    ["true", ["b", true]],
    ["false", ["b", false]],
    ["'007'", ["s", "007"]],
    ["'=1+1'", ["s", "=1+1"]],
    ["'img_x1080_.png'", ["s", "img_x1080_.png"]],
    ["repeat('ệ', 32767)", ["s", "ệ".repeat(32767)]],
    ["DATE '2025-01-15'", ["d", "2025-01-15T00:00:00"]],
    ["DATE '1900-03-01'", ["d", "1900-03-01T00:00:00"]],
    ["DATE '9999-12-31'", ["d", "9999-12-31T00:00:00"]],
    ["DATE '1900-02-28'", ["s", "1900-02-28"]],
    ["DATE 'infinity'", ["s", "infinity"]],
    ["TIMESTAMP '1969-12-31 23:59:58.125'", ["d", "1969-12-31T23:59:58.125000"]],
    ["TIMESTAMPTZ '2025-01-15 10:04:05+07'", ["d", "2025-01-15T03:04:05"]],
    ["TIMESTAMP_NS '2025-01-15 03:04:05'", ["d", "2025-01-15T03:04:05"]],
    ["TIMESTAMP_S '2025-01-15 03:04:05'", ["d", "2025-01-15T03:04:05"]],
    ["TIMESTAMP '1899-01-01 03:04:05'", ["s", "1899-01-01 03:04:05"]],
    ["TIMESTAMPTZ '-infinity'", ["s", "-infinity"]],
    ["TIME '03:04:05'", ["d", "03:04:05"]],
    ["[1, 2]", ["s", "[1, 2]"]],
    ["INTERVAL 2 DAY", ["s", "2 days"]],
    ["NULL", null],
    ["NULL::DATE", null],
  ];
  const project = await bookProject(`SELECT ${cells.map(([sql], at) => `${sql} AS "=<${at}>_x000D_"`)}`);
  const { stderr } = await project.succeed(DAY);
  const { rows, widths, formats } = project.open();
  expect(rows).toEqual([cells.map((_, at) => ["s", `=<${at}>_x000D_`]), cells.map(([, cell]) => cell)]);
  expect(stderr).toMatch(/"=<8>_x000D_" holds numbers of more than 15 digits/);
  expect(stderr).toMatch(/"=<11>_x000D_" holds NaN/);
  expect([formats[1], formats[5]]).toEqual(["0", "0.00"]);
  expect(widths[24]).toBeGreaterThan("2025-01-15 03:04:05".length);
});

it("reads back any text exactly, and gives the same bytes in any zone of the machine", async () => {
  const pieces = [
    "<",
    "&",
    "]]>",
    '"',
    "'",
    "\n",
    "\r",
    "\t",
    " ",
    ",",
    "😀",
    "ệ",
    "_",
    "x000D",
    "_x0041_",
    "\\1",
  ];
  const text = fc.string({ unit: fc.constantFrom(...pieces), minLength: 1, maxLength: 6 });
  const texts = fc.sample(text, { seed: 7, numRuns: 3000 });
  const project = await bookProject("SELECT t FROM 'texts.json'");
  project.write("texts.json", JSON.stringify([...texts, "\0a\u001B\uFFFF😀"].map((t) => ({ t }))));
  await project.succeed(DAY, { TZ: "Pacific/Auckland" });
  // Excel turns this spelling of control characters back, and openpyxl does not.
  const expected = ["t", ...texts, "_x0000_a_x001B__xFFFF_😀"];
  expect(project.open().rows).toEqual(expected.map((each) => [["s", each]]));

  const { sha256 } = project.marker();
  await project.succeed(DAY, { TZ: "America/Lima" });
  expect(project.marker().sha256).toBe(sha256);
});

it("writes a workbook of headings alone", async () => {
  const project = await bookProject("SELECT 1 AS n LIMIT 0", { on_empty: "header" });
  await project.succeed(DAY);
  expect(project.open().rows).toEqual([[["s", "n"]]]);
});

it("fills a sheet to its last row in the query's order, and fails past Excel's limits", async () => {
  const project = await bookProject(`
    (SELECT range AS n FROM range(500000, 1048575) ORDER BY n DESC)
    UNION ALL (SELECT range FROM range(500000) GROUP BY 1 ORDER BY 1 DESC)`);
  await project.succeed(DAY);
  const isCountdown = `import openpyxl, sys
rows = openpyxl.load_workbook(sys.argv[1], read_only=True).active.iter_rows(min_row=2, values_only=True)
print([n for (n,) in rows] == list(range(1048574, -1, -1)))`;
  const path = join(project.home, "mirror/book/2025-01-15/book.xlsx");
  expect(String(execFileSync(python, ["-c", isCountdown, path]))).toBe("True\n");

  const marker = project.marker();
  for (const [sql, message] of [
    ["FROM range(1048576)", "at most 1,048,575 rows"],
    ["SELECT repeat('😀', 16384) AS note", '"note" holds a text of more than 32,767 characters'],
  ]) {
    project.write("templates/book.sql", sql);
    expect(await project.run(DAY)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
    expect(project.marker()).toEqual(marker);
  }
});

it("splits into the same workbooks, in a zone, on Spark and on DuckDB", async () => {
  const project = await bookProject(
    `SELECT region, CAST(amount AS DECIMAL(9, 2)) AS amount, CAST(paid AS TIMESTAMP) AS paid
     FROM VALUES ('a/b', 1.5, '2025-03-30 00:30:00'), ('c', 2, NULL), ('a/b', 3, '2025-03-30 01:30:00') t(region, amount, paid)
     ORDER BY amount DESC`,
    { dialect: "spark", split_by: "region", file_name: "{key}", time_zone: "Europe/Berlin" },
    { ...storeEnv, ...sparkEnv, OUTPUT_PATH: uniqueName("books") },
  );
  await project.succeed(DAY, { ENGINE: "spark" });
  const values = project.open("a~2Fb").rows.map((row) => row.map(([, value]) => value));
  expect(values).toEqual([
    ["region", "amount", "paid"],
    ["a/b", 3, "2025-03-30T03:30:00"],
    ["a/b", 1.5, "2025-03-30T01:30:00"],
  ]);
  const { files } = project.marker();
  await project.succeed(DAY, { ENGINE: "duckdb" });
  expect(project.marker()).toMatchObject({ files, edition: 1 });
  expect((await project.log()).map(({ details }) => details.engine)).toEqual(["spark", "duckdb"]);
  await project.succeed(["verify"]);
});
