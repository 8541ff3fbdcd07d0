import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createLake } from "../load/lake.ts";
import {
  addExample,
  energyBy,
  expectExactLoads,
  READINGS,
  READINGS_HEADER,
  readingsInFiles,
  renameInReadings,
  replaceIn,
  reportRows,
  sum,
} from "./examples.ts";

const NOON = `SELECT d.date, f.technology, energy_kwh, intervals, peak_power_kw
  FROM lake.gold.fact_energy_hourly JOIN lake.gold.dim_date d USING (date_key) JOIN lake.gold.dim_facility f USING (facility_code)
  WHERE date_key = 20250114 AND local_hour = 12 AND facility_code = 'SOLAR-01'`;

async function setUp() {
  const lake = await createLake({ inProcess: true });
  return { lake, command: await addExample(lake, "energy") };
}

/** Gold has the energy that the files have, for each facility. */
async function expectCountedOnce(lake) {
  const inFiles = energyBy(readingsInFiles(lake), ({ code }) => code).map(([code, kwh]) => [
    code,
    kwh.toFixed(6),
  ]);
  expect(
    await lake.select(
      "SELECT facility_code, sum(energy_kwh) FROM lake.gold.fact_energy_hourly GROUP BY 1 ORDER BY 1",
    ),
  ).toEqual(inFiles.sort());
}

test("the printed command builds Gold from the newest readings, and a repeat skips every job", async () => {
  const { lake, command } = await setUp();
  await lake.succeed(["check"]);
  await lake.succeed(command);
  // The corrected 1000.5 of noon, and the 1011.3 of half past.
  expect(await lake.select(NOON)).toEqual([["2025-01-14", "solar", "2011.800000", "2", "2022.600000"]]);
  expect(await lake.select("SELECT count(*), sum(intervals) FROM lake.gold.fact_energy_hourly")).toEqual([
    ["96", "192"],
  ]);
  expect(Object.values(await lake.load()).map(({ error_code }) => error_code)).toEqual(
    Array(6).fill("no_new_data"),
  );
});

test("a spreadsheet's late correction reaches Gold, an older version does not, and a bad file changes nothing", async () => {
  const { lake } = await setUp();
  lake.write(
    `${READINGS}/later.csv`,
    "facility_code,interval_ts,metric,value,ingest_timestamp\nNEW-01,2025-06-01 00:00,energy_kwh,1,2025-06-02 00:00\n",
  );
  expect((await lake.load()).dim_facility.error_level).toBe("WARNING");

  const saved = [
    "Số liệu tháng 1;;;;",
    "Metric;Facility Code;Interval TS;Value;Ingest Timestamp",
    "energy_kwh;SOLAR-01;14/01/2025 12:30;1.500,25;01/02/2025 08:00",
    "energy_kwh;SOLAR-01;14/01/2025 12:00;7;16/01/2025 08:00",
  ];
  lake.write(`${READINGS}/Tháng 1's.CSV`, Buffer.from(`\uFEFF${saved.join("\r\n")}`, "utf16le"));
  lake.write(`${READINGS}/unsaved.xlsx`, "PK");
  lake.write(`${READINGS}/z.csv`, `${saved[1]}\nenergy_kwh;SOLAR-01;14/01/2025 12:30;1.234;15/02/2025 08:00`);
  const failed = await lake.tryLoad();
  expect(failed.energy_readings.message).toContain(`${READINGS}/z.csv:2: value "1.234" may be 1.234 or 1234`);
  expect(await lake.select("SELECT count(*) FROM lake.bronze.energy_readings WHERE value = 1500.25")).toEqual(
    [["0"]],
  );

  rmSync(join(lake.home, READINGS, "z.csv"));
  expect((await lake.load()).energy_readings.message).toContain("unsaved.xlsx");
  expect((await lake.select(NOON))[0][2]).toBe("2500.750000");
});

test("a second init keeps edits, and does not bring deleted data back", async () => {
  const { lake } = await setUp();
  lake.write("templates/energy/README.md", "mine");
  for (const name of lake.files(READINGS)) rmSync(join(lake.home, READINGS, name));
  await lake.succeed(["init", "--example", "energy"]);
  expect([lake.read("templates/energy/README.md"), lake.files(READINGS)]).toEqual(["mine", []]);
  expect(await lake.query("SELECT count(*)::int AS jobs FROM etl_job")).toEqual([{ jobs: 7 }]);
  expect((await lake.load()).energy_readings.status).toBe("empty");
});

test("the report has each facility's day in Vietnam", async () => {
  const { lake, command } = await setUp();
  await lake.succeed(command);
  const day = readingsInFiles(lake).filter(({ utcMs }) => utcMs >= Date.parse("2025-01-15T00:00+07:00"));
  const expected = Object.entries({ "SOLAR-01": 2400, "WIND-01": 3600 }).map(([code, capacity]) => {
    const values = (metric) =>
      day.filter((each) => each.code === code && each.metric === metric).map(({ value }) => value);
    const energy = sum(values("energy_kwh"));
    return {
      ...{ date: "2025-01-15", facility_code: code, hours: "24", energy_kwh: energy.toFixed(3) },
      peak_power_kw: Math.max(...values("power_kw")).toFixed(3),
      capacity_factor_percent: ((100 * energy) / (capacity * 24)).toFixed(1),
    };
  });
  expect(reportRows(lake, "energy_daily")).toMatchObject(expected);
});

test("a corrected code, a corrected time and a removed file leave no old rows behind", async () => {
  const { lake, command } = await setUp();
  // These put the generated days far behind the look-back.
  const june = (day) =>
    `${READINGS_HEADER}WIND-01,2025-06-${day} 00:00:00,energy_kwh,1,2025-07-01 00:00:00\n`;
  lake.write(`${READINGS}/june.csv`, june("01"));
  lake.write(`${READINGS}/mistake.csv`, june("30"));
  await lake.succeed(command);

  renameInReadings(lake, "SOLAR-01", "SOLAR-02");
  replaceIn(lake, "templates/energy/facilities.csv", "SOLAR-01", "SOLAR-02");
  await lake.succeed(command);
  await expectCountedOnce(lake);
  expect(await lake.select("SELECT facility_code FROM lake.gold.dim_facility ORDER BY 1")).toEqual([
    ["SOLAR-02"],
    ["WIND-01"],
  ]);

  lake.write(`${READINGS}/june.csv`, june("10"));
  for (const name of ["mistake.csv", "generated_corrections.csv"]) rmSync(join(lake.home, READINGS, name));
  expect((await lake.run(command)).stderr).toContain("add --force to delete them");
  await lake.succeed(["load", "bronze.energy_readings", "--force"]);
  await lake.succeed(command);
  await expectCountedOnce(lake);
  expect((await lake.select("SELECT date_key FROM lake.gold.dim_date ORDER BY 1")).flat()).toEqual([
    "20250114",
    "20250115",
    "20250610",
  ]);
  await expectExactLoads(lake);
});

test("a folder that has lost all its files empties no table", async () => {
  const { lake, command } = await setUp();
  await lake.succeed(command);
  for (const name of lake.files(READINGS)) rmSync(join(lake.home, READINGS, name));
  await lake.run(command);
  expect(await lake.select("SELECT count(*) FROM lake.bronze.energy_readings")).toEqual([["384"]]);
});
