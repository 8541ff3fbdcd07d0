import { join } from "node:path";
import { expect, it } from "vitest";
import { exportOptions } from "../../jobs/export/export-options.ts";
import { xlsxFormat } from "../../jobs/export/formats/xlsx.ts";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { createProject, temporaryFolder } from "../support/project.ts";

/** Exports one query in several ways, and gives a reader of the files' lines. */
async function exportAs(sql, optionsByName) {
  const project = await createProject({ inProcess: true, env: { CSV_HEADER: "false" } });
  for (const [name, options] of Object.entries(optionsByName)) await project.addJob(name, sql, { options });
  await project.succeed(["1", "2025-01-15"]);
  const path = (file) => `mirror/${file.split(".")[0]}/2025-01-15/${file}`;
  return {
    lines: (file) => project.read(path(file)).replace("\uFEFF", "").trimEnd().split(/\r?\n/),
    locate: (file) => join(project.home, path(file)),
  };
}

it("shows timestamps in the zone, on both sides of a clock change, in every format", async () => {
  const time_zone = "America/New_York";
  const { lines, locate } = await exportAs(
    `SET TimeZone = 'Asia/Tokyo';
     SELECT (t || '+00')::TIMESTAMPTZ AS zoned, t::TIMESTAMP AS plain, t::DATE AS day
     FROM unnest(['2025-11-02 05:30:00', '2025-11-02 06:30:00.25', '2025-03-09 03:00:00', NULL]) AS u(t)`,
    {
      standard: { time_zone },
      spark: { time_zone, csv: { preset: "spark" } },
      excel: { time_zone, csv: { preset: "excel" } },
      pattern: { time_zone, csv: { timestamp_format: "%d %H:%M%z %Z %%z" } },
      fixed: { time_zone: "UTC-3:30" },
      json: { time_zone, format: "jsonl" },
      columns: { time_zone, format: "parquet" },
    },
  );
  expect(lines("standard.csv")).toEqual([
    "2025-11-02 01:30:00-04|2025-11-02 01:30:00|2025-11-02",
    "2025-11-02 01:30:00.25-05|2025-11-02 01:30:00.25|2025-11-02",
    "2025-03-08 22:00:00-05|2025-03-08 22:00:00|2025-03-09",
    "||",
  ]);
  expect(lines("spark.csv").slice(1)).toEqual([
    "2025-11-02T01:30:00.250-05:00|2025-11-02T01:30:00.250-05:00|2025-11-02",
    "2025-03-08T22:00:00.000-05:00|2025-03-08T22:00:00.000-05:00|2025-03-09",
    "||",
  ]);
  expect(lines("excel.csv")[0]).toBe("2025-11-02 01:30:00|2025-11-02 01:30:00|2025-11-02");
  expect(lines("pattern.csv")[0]).toBe(`${"02 01:30-04 America/New_York %z|".repeat(2)}2025-11-02`);
  expect(lines("fixed.csv")[0]).toBe("2025-11-02 02:00:00-03:30|2025-11-02 02:00:00|2025-11-02");
  expect(lines("json.jsonl")[0]).toBe(
    '{"zoned":"2025-11-02 01:30:00-04","plain":"2025-11-02 01:30:00","day":"2025-11-02"}',
  );
  expect(await plainDuckdb(`SELECT zoned, plain FROM '${locate("columns.parquet")}' LIMIT 1`)).toEqual([
    ["2025-11-02 01:30:00", "2025-11-02 01:30:00"],
  ]);
});

it("keeps nanoseconds, infinity and old offsets in a zone", async () => {
  const { lines } = await exportAs(
    `SELECT '2025-01-15 20:00:00.123456789'::TIMESTAMP_NS, '2025-01-15 20:00:00'::TIMESTAMP_S,
       '-infinity'::TIMESTAMPTZ, 'infinity'::TIMESTAMP, '1800-01-01 00:00:00+00'::TIMESTAMPTZ`,
    { edges: { time_zone: "asia/ho_chi_minh" } },
  );
  expect(lines("edges.csv")).toEqual([
    "2025-01-16 03:00:00.123456789|2025-01-16 03:00:00|-infinity|infinity|1800-01-01 07:06:30+07:06:30",
  ]);
});

it("has check refuse timestamps that the zone cannot reach", async () => {
  const project = await createProject({ inProcess: true });
  const options = { time_zone: "UTC+7" };
  await project.addJob("nested", "SELECT [now()] AS times", { options });
  await project.addJob("named", `SELECT {'TIMESTAMP': 1} AS s`, { options });
  const { code, stdout, stderr } = await project.run(["check"]);
  expect(code).toBe(1);
  expect(stdout + stderr).toContain('timestamps inside the column "times"');
  expect(stdout + stderr).not.toContain('the column "s"');
});

it("writes a decimal comma in numbers alone, with any delimiter and preset", async () => {
  const csv = (more) => ({ csv: { decimal: ",", delimiter: ";", ...more } });
  const { lines } = await exportAs(
    "SELECT -1234.50 AS a, -1.5e-7 AS b, 0.5::DECIMAL(2, 2) AS c, 7 AS d, '1.5' AS e, NULL::DOUBLE AS f, 2.5::FLOAT AS g",
    {
      semicolon: csv(),
      comma: csv({ delimiter: "," }),
      plain: csv({ plain_numbers: true, null_text: "n.a." }),
      excel: csv({ preset: "excel" }),
      spark: csv({ preset: "spark", delimiter: "," }),
    },
  );
  expect(["semicolon", "comma", "plain", "excel", "spark"].flatMap((name) => lines(`${name}.csv`))).toEqual([
    "-1234,50;-1,5e-07;0,50;7;1.5;;2,5",
    '"-1234,50","-1,5e-07","0,50",7,1.5,,"2,5"',
    "-1234,50;-0,00000015;0,50;7;1.5;n.a.;2,5",
    "-1234,50;-1,5e-07;0,50;7;1.5;;2,5",
    '"-1234,50","-1,5E-7","0,50",7,1.5,,"2,5"',
  ]);
});

it("gives a workbook columns up to XFD, and refuses one more", () => {
  const copy = (length) =>
    xlsxFormat().copy(
      "",
      Array.from({ length }, (_, at) => ({ name: `c${at}`, type: "BOOLEAN" })),
    );
  expect(
    copy(16_384)
      .select.match(/<c r="\w+/g)
      .at(-1),
  ).toBe('<c r="XFD');
  expect(() => copy(16_385)).toThrow("at most 16,384 columns");
});

it.each([
  [{ file_name: "../{table}" }, "is a name within the date's folder"],
  [{ file_name: "{date:dd/MM}" }, "is a name within the date's folder"],
  [{ file_name: "_SUCCESS" }, "cannot start with"],
  [{ file_name: "sales.csv" }, "remove the ending"],
  [{ file_name: "{key}" }, "options.split_by; set that"],
  [{ file_name: "sales", split_by: "region" }, "needs {key}"],
  [{ split_by: ["a", "b"] }, "the name of one column"],
  [{ time_zone: "Hanoi" }, "such as Asia/Ho_Chi_Minh"],
  [{ time_zone: "UTC+7", csv: { timestamp_format: "%Y-%m-%dT%H:%M:%SZ" } }, "write %z"],
  [{ csv: { decimal: ";" } }, 'must be "." or ","'],
  [{ format: "xlsx", csv: { decimal: "," } }, "has no effect"],
])("refuses the options %j", (options, message) => {
  expect(() => exportOptions(options, loadSettings({ DAYBOOK_HOME: temporaryFolder() }))).toThrow(message);
});
