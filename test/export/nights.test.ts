import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { createProject } from "../support/project.ts";
import { playNights, RANGE, rowsSql } from "./nights.ts";

const stationsSql = (night = 0) => `SELECT range AS station, 'edit ${night}' AS note FROM range(3)`;

/** Tables that Daybook loads into its DuckDB file. */
async function loadedTables(project, filter) {
  const load = (name, options) =>
    project.addJob(name, undefined, { kind: "load", schema_name: "gold", options });
  await load("fact", { time_column: "ts", lookback_hours: 240, strategy: "replace-range" });
  await load("stations", {});
  project.write("templates/stations.sql", stationsSql());
  const apply = (changes, rows) => {
    project.write("templates/fact.sql", `${rowsSql(rows)} WHERE ${RANGE}`);
    const edit = changes.find(({ type }) => type === "edit stations");
    if (edit) project.write("templates/stations.sql", stationsSql(edit.night));
  };
  return { table: "lake.gold.fact", stations: "lake.gold.stations", filter, apply };
}

/** Loose Parquet files. A change rewrites the files that hold its row; a compaction rewrites all. */
function parquetFiles(project, filter, partitionBy) {
  Object.assign(project.env, { CATALOG_FILES_TYPE: "parquet", CATALOG_FILES_WAREHOUSE: "files" });
  const folderOf = (name) => join(project.home, "files/gold", name);
  mkdirSync(folderOf("stations"), { recursive: true });
  let [files, count] = [new Map(), 0];
  const write = async (rows) => {
    const partitionOf = ({ ts }) =>
      partitionBy.map((name, at) => `${name}=${ts.split(/[- :]/)[at]}/`).join("");
    const statements = [...new Set(rows.map(partitionOf))].map((partition) => {
      const path = join(folderOf("fact"), `${partition}${count++}.parquet`);
      mkdirSync(join(path, ".."), { recursive: true });
      files.set(
        path,
        rows.filter((row) => partitionOf(row) === partition),
      );
      return `COPY (${rowsSql(files.get(path))}) TO '${path}';`;
    });
    if (statements.length > 0) await plainDuckdb(statements.join(""));
  };
  const rewrite = async (paths, all) => {
    const ids = paths.flatMap((path) => files.get(path).map(({ id }) => id));
    for (const path of paths) rmSync(path);
    files = new Map([...files].filter(([path]) => !paths.includes(path)));
    await write(all.filter(({ id }) => ids.includes(id)));
  };
  const apply = async (changes, all) => {
    for (const { type, rows, night } of changes) {
      if (type === "edit stations" || count === 0)
        await plainDuckdb(`COPY (${stationsSql(night)}) TO '${folderOf("stations")}/all.parquet'`);
      if (type === "add") await write(rows);
      else if (type === "compact") await rewrite([...files.keys()], all);
      else if (rows)
        await rewrite(
          [...files.keys()].filter((path) => files.get(path).some(({ id }) => id === rows[0].id)),
          all,
        );
    }
  };
  return { table: "files.gold.fact", stations: "files.gold.stations", filter, apply };
}

it.each([
  ["a loaded table, by its time", 1, (project) => loadedTables(project, RANGE)],
  ["a loaded table, by other columns", 2, (project) => loadedTables(project, "{{ period_filter() }}")],
  [
    "Parquet files by hour",
    3,
    (project) => parquetFiles(project, "{{ period_filter() }}", ["year", "month", "day", "hour"]),
  ],
  ["Parquet files in one folder", 4, (project) => parquetFiles(project, RANGE, [])],
])("over two weeks of %s, each file is right or reported, and nothing else is", async (_, seed, open) => {
  const project = await createProject({ inProcess: true, s3: seed === 3 });
  const seen = await playNights(project, await open(project), { seed, nights: 14 });
  for (const [event, count] of Object.entries(seen)) expect(count, event).toBeGreaterThan(0);
});
