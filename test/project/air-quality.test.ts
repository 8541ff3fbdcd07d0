import { expect, test } from "vitest";
import { daysAgo, startOpenMeteo } from "../ingest/open-meteo-server.ts";
import { createLake } from "../load/lake.ts";
import { addExample, expectExactLoads, replaceIn, reportRows } from "./examples.ts";

const HEADER =
  "date|location_id|location_name|hours|pm25_avg|pm25_max|pm10_avg|no2_avg|o3_avg|so2_avg|co_avg|aqi_max|uv_index_avg|uv_index_clear_sky_avg\n";

async function setUp() {
  const service = await startOpenMeteo();
  const project = await createLake({ inProcess: true, env: service.env });
  return { service, project, command: await addExample(project, "air-quality") };
}

test("the printed command reports yesterday with no terminal, and a repeat changes nothing", async () => {
  const { service, project, command } = await setUp();
  await project.succeed(["check"]);
  expect(service.requests).toEqual([]);

  const yesterday = daysAgo(1 - 7 / 24);
  const averages = "24|11.5|23.0|11.5|11.5|11.5|11.5|11.5|23.0|11.5|11.5";
  const places = ["da_nang|Đà Nẵng", "hanoi|Hà Nội", "ho_chi_minh_city|TP. Hồ Chí Minh"];
  const report = HEADER + places.map((place) => `${yesterday}|${place}|${averages}\n`).join("");
  await project.succeed(command);
  expect(project.report("air_quality_daily", yesterday)).toBe(report);

  await project.succeed(["init", "--example", "air-quality"]);
  await project.succeed(command);
  expect(project.report("air_quality_daily", yesterday)).toBe(report);
  expect((await project.log()).map(({ error_level }) => error_level)).toEqual(Array(10).fill("INFO"));
});

test("a backfill reaches Gold by Vietnam's days, and an impossible reading stops the report", async () => {
  const { service, project, command } = await setUp();
  await project.succeed(command);
  service.value = (_, time) => (time >= "2025-01-14T17:00" && time < "2025-01-15T17:00" ? 40 : 1000);
  await project.succeed([
    "load",
    "bronze.air_quality",
    "--start",
    "2025-01-14",
    "--end",
    "2025-01-15",
    "--location-id",
    "hanoi",
  ]);
  await project.succeed(["day", "2025-01-15"]);
  expect(project.report("air_quality_daily")).toContain("2025-01-15|hanoi|Hà Nội|24|40.0|40.0|");

  service.value = () => 2500;
  const { code, stderr } = await project.run(command);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/air_quality_hourly .*CHECK_DATA.*pm25/s)]);
  expect((await project.log()).at(-1)).toMatchObject({ table_name: "air_quality_daily", status: "skipped" });
});

test("revised UV readings and a corrected id reach Gold, which equals a rebuild", async () => {
  const { service, project, command } = await setUp();
  // With no readings for today, the tables do not grow while the test runs.
  const today = daysAgo(0);
  const serve = (peaks) => {
    service.value = (variable, time) =>
      time >= today ? null : time.endsWith("T05:00") ? (peaks[variable] ?? 1) : 0;
  };
  const backfill = ["load", "bronze.air_quality", "--start", "2025-01-13", "--end", "2025-01-15", "--force"];
  serve({ uv_index: 1, uv_index_clear_sky: 2 });
  await project.succeed(command);
  await project.succeed(backfill);
  await project.succeed(command);

  serve({ uv_index: 6, uv_index_clear_sky: 9.6 });
  await project.succeed(backfill);
  await project.succeed(["day", "2025-01-15"]);
  expect(reportRows(project, "air_quality_daily")).toMatchObject(
    Array(3).fill({ uv_index_avg: "0.25", uv_index_clear_sky_avg: "0.4" }),
  );

  replaceIn(project, "templates/air-quality/locations.json", '"hanoi"', '"ha_noi"');
  await project.succeed(command);
  for (const table of ["silver.air_quality_hourly", "gold.dim_locations", "gold.fact_air_quality_daily"]) {
    const ids = await project.select(`SELECT DISTINCT location_id FROM lake.${table} ORDER BY 1`);
    expect(ids.flat(), table).toEqual(["da_nang", "ha_noi", "ho_chi_minh_city"]);
  }
  await expectExactLoads(project);
});
