import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { startOpenMeteo } from "../../ingest/open-meteo-server.ts";
import { embeddedProject } from "./project.ts";
import { released, today } from "./versions.ts";

const BACKFILL = ["load", "bronze.air_quality", "--start", "2025-01-14", "--end", "2025-01-15"];
const REPORT = ["day", "2025-01-15"];

async function projectWith(example, version) {
  const service = await startOpenMeteo();
  const project = embeddedProject(service.env);
  await project.run(version, ["init", "--example", example]);
  const report = (name) => String(project.published()[`mirror/${name}/2025-01-15/${name}.csv`]);
  return { service, project, report };
}

describe.each(released)("an example that $release added", ({ old }) => {
  it("air-quality keeps its report and its cache, and can take on the UV averages", async () => {
    const { service, project, report } = await projectWith("air-quality", old);
    await project.run(old, ["load"]);
    await project.run(old, BACKFILL);
    await project.run(old, REPORT);
    const before = report("air_quality_daily");
    const [header, ...rows] = before.trimEnd().split("\n");
    expect(rows).toHaveLength(3);

    await project.run(today, ["init", "--example", "air-quality"]);
    service.asked();
    await project.run(today, BACKFILL);
    expect(service.asked()).toEqual([]);
    await project.run(today, REPORT);
    expect(report("air_quality_daily")).toBe(before);

    // Today's templates with the release's job rows, as in a project that is a clone of the repository.
    const folder = "templates/air-quality";
    cpSync(join(today, folder), join(project.home, folder), { recursive: true });
    await project.run(today, ["load", "gold.fact_air_quality_daily", "--mode", "full"]);
    await project.run(today, REPORT);
    expect(report("air_quality_daily")).toContain(`${header}|uv_index_avg\n${rows[0]}|11.5\n`);

    const [{ options }] = JSON.parse(readFileSync(join(today, `${folder}.jobs.json`), "utf8"));
    await project.query(today, "UPDATE etl_job SET options = $1 WHERE table_name = 'air_quality'", [options]);
    await project.run(today, BACKFILL);
    await project.run(today, REPORT);
    expect(report("air_quality_daily")).toContain(`|uv_index_clear_sky_avg\n${rows[0]}|11.5|11.5\n`);
  });

  it("energy gains its export and the solar example, and can drop a corrected code", async () => {
    const { project, report } = await projectWith("energy", old);
    await project.run(old, ["load"]);
    await project.run(today, ["init", "--example", "solar"]);
    await project.run(today, REPORT);
    expect(report("energy_daily")).toContain("|wind|24|42925.600|");
    expect(report("solar_daily")).toContain("2025-01-15|12:00|SOLAR-01|");

    const path = "templates/energy/readings/generated_2025-01-15.csv";
    project.write(path, readFileSync(join(project.home, path), "utf8").replaceAll("WIND-01", "WIND-02"));
    await project.run(today, ["load", "bronze.energy_readings", "--load-strategy", "replace-range"]);
    await project.run(today, [...REPORT, "--only", "energy_daily"]);
    expect(report("energy_daily").match(/WIND-\d+/g)).toEqual(["WIND-02"]);
  });
});
