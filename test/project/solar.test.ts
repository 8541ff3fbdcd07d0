import { expect, test } from "vitest";
import { daysAgo, startOpenMeteo } from "../ingest/open-meteo-server.ts";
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

const HOUR = 3_600_000;
const LOCATIONS = "templates/solar/locations.json";
const SOLAR_LATITUDE = 11.58;
/** Both ends of each category, and values that must be rounded first. */
const AQI = [
  ...[0, 50, 50.4].map((aqi) => [aqi, "Good"]),
  ...[50.6, 100].map((aqi) => [aqi, "Moderate"]),
  ...[101, 150].map((aqi) => [aqi, "Unhealthy for Sensitive Groups"]),
  ...[151, 200].map((aqi) => [aqi, "Unhealthy"]),
  ...[201, 300].map((aqi) => [aqi, "Very Unhealthy"]),
  ...[301, 640].map((aqi) => [aqi, "Hazardous"]),
];

/** Generated values that differ by variable, hour and place. Radiation is that of the hour before `utcMs`. */
function generated(variable, utcMs, latitude) {
  const hours = utcMs / HOUR;
  if (variable === "us_aqi") return AQI[hours % AQI.length][0];
  if (variable !== "shortwave_radiation") return (hours % 31) + variable.length + Math.round(latitude);
  const sun = Math.sin((Math.PI * (((hours + 7) % 24) - 6.5)) / 12);
  return Math.max(0, Math.round(sun * (600 + 10 * latitude + 40 * (hours % 7))));
}

async function setUp() {
  const service = await startOpenMeteo();
  const lake = await createLake({ inProcess: true, env: service.env });
  // Only the readings' days and some recent ones have values, which keeps the tables small and the clock out.
  const [from, until] = [daysAgo(4), daysAgo(2)];
  const serve = (valueAt) => {
    service.value = (variable, time, latitude) =>
      time < "2025-01-18" || (time >= from && time < until)
        ? valueAt(variable, Date.parse(`${time}Z`), latitude)
        : null;
  };
  serve(generated);
  return { service, serve, lake, command: await addExample(lake, "solar") };
}

/** A facility's hours, and the least-squares line through those with sunlight. */
function fitOf(lake, code, valueAt) {
  const readings = readingsInFiles(lake).filter((each) => each.code === code);
  const hours = energyBy(readings, ({ utcMs }) => utcMs - (utcMs % HOUR))
    .map(([utcMs, y]) => ({ utcMs, x: valueAt("shortwave_radiation", utcMs + HOUR, SOLAR_LATITUDE), y }))
    .sort((a, b) => a.utcMs - b.utcMs);
  const lit = hours.filter(({ x }) => x > 0);
  const mean = (of) => sum(lit.map(of)) / lit.length;
  const [meanX, meanY] = [mean(({ x }) => x), mean(({ y }) => y)];
  const slope = mean(({ x, y }) => (x - meanX) * (y - meanY)) / mean(({ x }) => (x - meanX) ** 2);
  const intercept = meanY - slope * meanX;
  const predict = (x) => (x > 0 ? intercept + slope * x : 0);
  const squared = mean(({ x, y }) => (predict(x) - y) ** 2);
  return {
    ...{ hours, predict, slope, intercept, count: lit.length, rmse: Math.sqrt(squared) },
    mae: mean(({ x, y }) => Math.abs(predict(x) - y)),
    r2: 1 - squared / mean(({ y }) => (y - meanY) ** 2),
  };
}

async function expectFit(lake, code, valueAt) {
  const { hours, predict, count, slope, intercept, r2, mae, rmse } = fitOf(lake, code, valueAt);
  const rows = await lake.select(
    `SELECT facility_code, epoch_ms(hour_utc), actual_kwh, predicted_kwh, error_kwh,
       fitted_hours, slope, intercept, r2, mae_kwh, rmse_kwh
     FROM lake.gold.fact_solar_forecast_regression ORDER BY hour_utc`,
  );
  const near = (number) => expect.closeTo(number, 2);
  expect(rows.map(([facility, ...numbers]) => [facility, ...numbers.map(Number)])).toEqual(
    hours.map(({ utcMs, x, y }) => [
      ...[code, utcMs, near(y), near(predict(x)), near(predict(x) - y), count],
      ...[expect.closeTo(slope, 5), near(intercept), expect.closeTo(r2, 3), near(mae), near(rmse)],
    ]),
  );
}

test("the printed command reports each hour's energy, prediction, weather and air", async () => {
  const { service, lake, command } = await setUp();
  await lake.succeed(["check"]);
  expect(service.requests).toEqual([]);
  await lake.succeed(command);
  expect((await lake.log()).filter(({ error_level }) => error_level !== "INFO")).toEqual([]);
  await expectFit(lake, "SOLAR-01", generated);

  const { hours, predict } = fitOf(lake, "SOLAR-01", generated);
  const report = reportRows(lake, "solar_daily");
  expect(report).toHaveLength(24);
  for (const [hour, { utcMs, x, y }] of hours.slice(24).entries()) {
    const row = report[hour];
    const at = (variable) => generated(variable, utcMs, SOLAR_LATITUDE);
    expect(row).toMatchObject({
      date: "2025-01-15",
      time: `${String(hour).padStart(2, "0")}:00`,
      facility_name: expect.stringContaining("generated"),
      aqi_category: AQI[(utcMs / HOUR) % AQI.length][1],
    });
    expect(
      [row.actual_kwh, row.predicted_kwh, row.radiation_wm2, row.temperature_c, row.pm25].map(Number),
    ).toEqual(
      [y, predict(x), x, at("temperature_2m"), at("pm2_5")].map((number) => expect.closeTo(number, 2)),
    );
  }

  const windAtNoon = await lake.select(
    `SELECT uv_index_clear_sky FROM lake.gold.fact_solar_environmental
     WHERE facility_code = 'WIND-01' AND date_key = 20250115 AND local_hour = 12`,
  );
  expect(Number(windAtNoon[0][0])).toBe(
    generated("uv_index_clear_sky", Date.parse("2025-01-15T05:00Z"), 9.25),
  );
});

test("late readings and revised weather move the line, and every table equals a rebuild", async () => {
  const { serve, lake, command } = await setUp();
  const later = `SOLAR-01,${daysAgo(3)} 12:00:00,energy_kwh,1900,${daysAgo(2)} 00:00:00\n`;
  lake.write(`${READINGS}/later.csv`, READINGS_HEADER + later);
  await lake.succeed(command);

  lake.write(
    `${READINGS}/late.csv`,
    `${READINGS_HEADER}SOLAR-01,2025-01-14 09:30:00,energy_kwh,5,2025-02-01 00:00:00\n` +
      "SOLAR-01,2025-01-16 10:00:00,energy_kwh,700,2025-02-01 00:00:00\n",
  );
  // The row of midnight in UTC, and that of midnight in Vietnam, each tell of the day before.
  const midnights = ["2025-01-15T00:00Z", "2025-01-15T17:00Z"].map(Date.parse);
  const revised = (variable, utcMs, latitude) =>
    midnights.includes(utcMs) ? 77 : generated(variable, utcMs, latitude);
  serve(revised);
  const bronze = ["bronze.facility_weather", "bronze.facility_air_quality"];
  await lake.succeed(["load", ...bronze, "--start", "2025-01-15", "--end", "2025-01-15", "--force"]);
  await lake.succeed(["day", "2025-01-15"]);
  await expectFit(lake, "SOLAR-01", revised);
  await expectExactLoads(lake);
});

test("a corrected code leaves no row of the old one in Silver or Gold", async () => {
  const { lake, command } = await setUp();
  await lake.succeed(command);
  renameInReadings(lake, "SOLAR-01", "SOLAR-02");
  const { stderr } = await lake.succeed(command);
  expect(stderr).toContain("listed in locations.json");
  expect(reportRows(lake, "solar_daily")[12]).toMatchObject({
    facility_code: "SOLAR-02",
    actual_kwh: "2041.200",
    predicted_kwh: "",
  });

  for (const path of [LOCATIONS, "templates/energy/facilities.csv"])
    replaceIn(lake, path, "SOLAR-01", "SOLAR-02");
  await lake.succeed(["day", "2025-01-15"]);
  const tables = [
    ...["silver.energy_hourly", "silver.facility_weather_hourly", "silver.facility_air_quality_hourly"],
    ...["gold.dim_facility", "gold.fact_energy_hourly", "gold.fact_solar_environmental"],
  ];
  for (const table of tables) {
    const codes = await lake.select(`SELECT DISTINCT facility_code FROM lake.${table} ORDER BY 1`);
    expect(codes.flat(), table).toEqual(["SOLAR-02", "WIND-01"]);
  }
  await expectFit(lake, "SOLAR-02", generated);
  await expectExactLoads(lake);
});

test("an hour without weather keeps its energy, and sunlight that never varies gives no line", async () => {
  const { serve, lake, command } = await setUp();
  const archiveEnd = Date.parse("2025-01-15T05:00Z");
  serve((_, utcMs) => (utcMs < archiveEnd || utcMs > Date.parse("2025-02-01") ? 500 : null));
  await lake.succeed(command);
  const report = reportRows(lake, "solar_daily");
  expect(report[10]).toMatchObject({ actual_kwh: "1834.700", radiation_wm2: "500.0", predicted_kwh: "" });
  expect(report[12]).toMatchObject({ actual_kwh: "2041.200", radiation_wm2: "", aqi_category: "" });
});

test("the three examples share a project, with one job for each table", async () => {
  const { lake } = await setUp();
  await lake.query("UPDATE etl_job SET job_type = 2 WHERE table_name = 'dim_date'");
  for (const name of ["energy", "air-quality", "solar"]) await addExample(lake, name);
  expect(await lake.query("SELECT table_name FROM etl_job GROUP BY 1 HAVING count(*) > 1")).toEqual([]);
  expect(lake.files("templates/solar").filter((path) => path.endsWith(".csv"))).toEqual([]);

  await lake.succeed(["day", "2025-01-15"]);
  await lake.succeed(["day", daysAgo(3), "--only", "air_quality_daily"]);
  expect(reportRows(lake, "energy_daily")).toHaveLength(2);
  expect(reportRows(lake, "solar_daily")).toHaveLength(24);
  expect(reportRows(lake, "air_quality_daily", daysAgo(3))).toHaveLength(3);
});
