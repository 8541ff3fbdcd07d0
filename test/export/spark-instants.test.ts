import { join } from "node:path";
import { expect, test } from "vitest";
import { createLake } from "../load/lake.ts";
import { plainDuckdb } from "../support/plain-duckdb.ts";

const TIMES = `SELECT z, date_trunc('day', z) AS cut, CAST(z AS TIMESTAMP_NTZ) AS n
  FROM VALUES (TIMESTAMP '2025-01-15 03:00:00') AS t(z)`;
const NESTED = `SELECT array(named_struct('z', z, 'n', n)) AS list, map(z, n) AS keyed FROM (${TIMES})`;

/** Runs a report in Spark SQL for each set of options. */
async function publish(variants) {
  const lake = await createLake({ inProcess: true });
  for (const [name, { sql = TIMES, ...options }] of Object.entries(variants))
    await lake.addJob(name, sql, { options: { dialect: "spark", ...options } });
  await lake.succeed(["1", "2025-01-15"]);
  const pathOf = (name) =>
    `mirror/${lake.files("mirror").find((path) => RegExp(`^${name}/.*/${name}`).test(path))}`;
  return { text: (name) => lake.read(pathOf(name)), path: (name) => join(lake.home, pathOf(name)) };
}

test("an instant that Spark SQL works out has its zone in a file, and a timestamp_ntz has none", async () => {
  const csv = { preset: "standard", header: false };
  const { text, path } = await publish({
    plain: { csv },
    moved: { csv, time_zone: "UTC+7" },
    split: { csv, time_zone: "UTC+7", split_by: "z" },
    spark: { csv: { preset: "spark" } },
    excel: { csv: { preset: "excel", header: false } },
    lines: { format: "jsonl" },
    nested: { format: "jsonl", sql: NESTED },
    columns: { format: "parquet", sql: `SELECT z, n, array(z) AS list FROM (${TIMES})` },
  });
  const [z, cut, n] = ["2025-01-15 03:00:00+00", "2025-01-15 00:00:00+00", "2025-01-15 03:00:00"];
  expect(text("plain")).toBe(`${z}|${cut}|${n}\n`);
  expect(text("moved")).toBe(`2025-01-15 10:00:00+07|2025-01-15 07:00:00+07|${n}\n`);
  expect(text("split")).toBe(text("moved"));
  expect(path("split")).toMatch(/00\+00\.csv$/);
  expect(text("spark")).toBe("2025-01-15T03:00:00.000Z|2025-01-15T00:00:00.000Z|2025-01-15T03:00:00.000\n");
  expect(text("excel")).toBe(`\uFEFF${n}|2025-01-15 00:00:00|${n}\r\n`);
  expect(JSON.parse(text("lines"))).toEqual({ z, cut, n });
  expect(JSON.parse(text("nested"))).toEqual({ list: [{ z, n }], keyed: { [z]: n } });
  expect(await plainDuckdb(`SELECT typeof(COLUMNS(*)) FROM '${path("columns")}'`)).toEqual([
    ["TIMESTAMP WITH TIME ZONE", "TIMESTAMP", "TIMESTAMP WITH TIME ZONE[]"],
  ]);
});

test("with time_zone, a pattern gives a timestamp_ntz neither an offset nor a zone's name", async () => {
  const inPreset = (preset) => ({
    time_zone: "UTC+7",
    csv: { preset, header: false, timestamp_format: "%H%z %%z %Z" },
  });
  const { text } = await publish({ standard: inPreset("standard"), spark: inPreset("spark") });
  const line = "10+07 %z UTC+7|07+07 %z UTC+7|03 %z\n";
  expect([text("standard"), text("spark")]).toEqual([line, line]);
});
