import { expect } from "vitest";

export const READINGS = "templates/energy/readings";
export const READINGS_HEADER = "facility_code,interval_ts,metric,value,ingest_timestamp\n";

/** Adds an example, and gives the arguments of the command that `init` prints. */
export async function addExample(project, name) {
  const { stdout } = await project.succeed(["init", "--example", name]);
  return /^ +daybook (.*)$/m.exec(stdout)[1].split(" ");
}

export const replaceIn = (project, path, from, to) =>
  project.write(path, project.read(path).replaceAll(from, to));

/** Corrects a facility's code in every file of readings. */
export function renameInReadings(project, from, to) {
  for (const name of project.files(READINGS)) replaceIn(project, `${READINGS}/${name}`, from, to);
}

/** A daily report's rows, as objects of text. */
export function reportRows(project, name, date) {
  const lines = project.report(name, date).trimEnd().split("\n");
  const [header, ...rows] = lines.map((line) => line.split("|"));
  return rows.map((row) => Object.fromEntries(header.map((column, at) => [column, row[at]])));
}

/** The readings in the files as `{ code, utcMs, metric, value }`, newest versions only, worked out without SQL. */
export function readingsInFiles(project) {
  const rows = project
    .files(READINGS)
    .flatMap((name) => project.read(`${READINGS}/${name}`).trim().split("\n").slice(1))
    .map((line) => line.split(","))
    .sort((a, b) => a[4].localeCompare(b[4]));
  const newest = new Map(rows.map((row) => [row.slice(0, 3).join(), row]));
  return [...newest.values()].map(([code, time, metric, value]) => ({
    ...{ code, metric, value: Number(value) },
    utcMs: Date.parse(`${time.replace(" ", "T")}+07:00`),
  }));
}

export const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

/** The readings' energy, added up by `keyOf`, as `[key, kWh]`. */
export function energyBy(readings, keyOf) {
  const totals = new Map();
  for (const reading of readings.filter(({ metric }) => metric === "energy_kwh"))
    totals.set(keyOf(reading), (totals.get(keyOf(reading)) ?? 0) + reading.value);
  return [...totals];
}

/**
 * Every load's template gives the table's rows for a range that cuts hours and days, and no others.
 * And every table that is loaded or read from files holds what a rebuild gives.
 */
export async function expectExactLoads(lake) {
  const jobs = await lake.query(
    `SELECT schema_name || '.' || table_name AS name, kind, options FROM etl_job
     WHERE kind = 'load' OR options->>'source' IN ('csv', 'locations') ORDER BY id`,
  );
  const loads = jobs.filter(({ kind }) => kind === "load");
  const contents = () =>
    lake.select(
      loads
        .map(({ name }) => `SELECT '${name}', CAST(t AS VARCHAR) FROM lake.${name} t`)
        .join(" UNION ALL ")
        .concat(" ORDER BY ALL"),
    );
  const before = await contents();

  const timed = loads.filter(({ options }) => options.time_column).map(({ name }) => name);
  const logged = (await lake.log()).length;
  await lake.succeed(["load", ...timed, "--start", "2025-01-14 03:15:00", "--end", "2025-01-14 05:15:00"]);
  const ranged = (await lake.log())
    .slice(logged)
    .filter(({ table_name }) => timed.some((name) => name.endsWith(`.${table_name}`)));
  expect(ranged).toHaveLength(timed.length);
  for (const { message } of ranged) {
    expect(message).toMatch(/loaded [1-9].*nothing changed/);
    expect(message).not.toContain("left out");
  }

  await lake.succeed([
    "load",
    ...jobs.map(({ name }) => name),
    "--mode",
    "full",
    "--load-strategy",
    "overwrite",
  ]);
  expect(await contents()).toEqual(before);
}
