import { beforeAll, describe, expect, it } from "vitest";
import { expectSameFiles } from "./compare.ts";
import { CHUNKED_BACKFILL, payments, TRIPS, usedEmbeddedProject, usedServerProject } from "./used-project.ts";
import { released, today } from "./versions.ts";

const PLACES = [
  { place: "the embedded database", create: usedEmbeddedProject, loaded: ["trips"] },
  { place: "PostgreSQL, S3 and Iceberg", create: usedServerProject, loaded: ["trips", "ice_trips"] },
];

/** A query for every row of the tables and views that the job database has now. */
async function queryForAllRows(project, version) {
  const relations = await project.query(
    version,
    "SELECT table_name AS name FROM information_schema.tables WHERE table_schema = 'public'",
  );
  const parts = relations.map(
    ({ name }) => `SELECT '${name}' AS relation, to_jsonb(t) AS row FROM ${name} t`,
  );
  return parts.join(" UNION ALL ");
}

/** Each job's result, from a run's log in JSON. Iceberg namespaces differ from project to project. */
function resultsOf({ stderr }) {
  return stderr
    .split("\n")
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line))
    .filter(({ status }) => status)
    .map(({ job, date, status }) => ({ job: job.split(".").at(-1), date, status }));
}

describe.each(released)("a project that $release wrote", ({ old }) => {
  describe.each(PLACES)("on $place", ({ create, loaded }) => {
    // Today's code takes over `project`. The release goes on with `twin`, to show what should come of each step.
    let project, twin;
    beforeAll(async () => {
      [project, twin] = await Promise.all([create(old), create(old)]);
    });

    describe("opens whole:", () => {
      const READINGS = [
        { args: "status --json", code: 1, shows: "late.csv" },
        { args: "logs --json --limit 1000", shows: "CHECK_DATA" },
        { args: "jobs list --json", shows: "trips_view" },
        { args: `history ${loaded.at(-1)} --json`, shows: "success" },
      ];
      // The release reads first: it would refuse the database once today's code has migrated it.
      const before = {};
      let allRows, rowsBefore;
      beforeAll(async () => {
        for (const { args, code } of [...READINGS, { args: "verify" }])
          before[args] = (await project.run(old, args.split(" "), { code })).stdout;
        allRows = await queryForAllRows(project, old);
        rowsBefore = await project.query(old, allRows);
      });

      it("each table and view has its rows after the upgrade", async () => {
        await project.run(today, ["migrate"]);
        const now = await project.query(today, allRows);
        expect(rowsBefore.map(({ relation }) => relation)).toContain("view_etl_job_failure");
        for (const { relation, row } of rowsBefore) {
          const rows = now.filter((each) => each.relation === relation).map((each) => each.row);
          expect(rows, relation).toContainEqual(expect.objectContaining(row));
        }
      });

      it.each(READINGS)("$args gives all that the release gave", async ({ args, code, shows }) => {
        const { stdout } = await project.run(today, args.split(" "), { code });
        expect(before[args]).toContain(shows);
        expect(JSON.parse(stdout)).toMatchObject(JSON.parse(before[args]));
      });

      it("verify finds each published date sound", async () => {
        const dates = (text) => Number(/(\d+) date/.exec(text)[1]);
        expect(dates(before.verify)).toBeGreaterThan(0);
        expect(dates((await project.run(today, ["verify"])).stdout)).toBe(dates(before.verify));
      });

      it("check accepts every daily job", async () => {
        const { stdout } = await project.run(today, ["check", "day", "2025-01-15"]);
        expect(stdout).toContain("trips_view");
      });
    });

    describe("goes on as under the release:", () => {
      const write = (path, content) => [project, twin].forEach((each) => each.write(path, content));
      const onBoth = (args, options) =>
        Promise.all([project.run(today, args, options), twin.run(old, args, options)]);

      /** Runs a command on both, which must end alike and leave the same files. Gives today's results. */
      async function step(args) {
        const [now, before] = await onBoth(args);
        expect(resultsOf(now)).toEqual(resultsOf(before));
        await expectSameFiles(project, twin);
        return resultsOf(now);
      }

      it("a load of unchanged sources finds no new data", async () => {
        const tables = [...loaded, "energy_readings", "fact_energy_hourly"];
        const [{ stderr }] = await onBoth(["load", ...tables]);
        for (const table of tables) expect(stderr).toMatch(new RegExp(`\\b${table}\\b.*no new data`));
      });

      it("a backfill runs only the day that the release left out", async () => {
        const results = await step(["backfill", "day", "--from", "2025-01-13", "--to", "2025-01-15"]);
        const exported = results.filter(({ job, status }) => job === "as_parquet" && status === "success");
        expect(exported.map(({ date }) => date)).toEqual(["2025-01-14"]);
      });

      it("a rerun gives the same bytes in every format", async () => {
        const results = await step(["1", "2025-01-15"]);
        expect(results).toContainEqual({ job: "as_parquet", date: "2025-01-15", status: "success" });
      });

      it("the next day loads what the sources have gained, gives the same bytes, and prunes", async () => {
        write("trips.csv", `${TRIPS}163,2025-01-16 11:00:00,3,newcomer\n`);
        write(
          "templates/energy/readings/more.csv",
          "facility_code,interval_ts,metric,value,ingest_timestamp\n" +
            "SOLAR-01,2025-01-16 12:00:00,energy_kwh,4321.5,2025-01-18 09:30:00\n",
        );
        const results = await step(["day", "2025-01-16"]);
        for (const job of loaded)
          expect(results).toContainEqual({ job, date: "2025-01-16", status: "success" });

        const files = await project.published();
        expect(String(files["store/exports/as_standard/2025-01-16/as_standard.csv"])).toContain("newcomer");
        expect(String(files["store/exports/energy/2025-01-16/energy.csv"])).toContain("4321.5");
        expect(Object.keys(files).filter((path) => /^store.*2025-01-13/.test(path))).toEqual([]);
      });

      it("nothing that the release published has turned stale, or gained an edition", async () => {
        const { stdout } = await project.run(today, ["status", "--json"], { code: 1 });
        expect(JSON.parse(stdout).stale).toEqual([]);
        const markers = Object.entries(await project.published()).filter(([path]) =>
          path.endsWith("_SUCCESS"),
        );
        expect(new Set(markers.map(([, text]) => JSON.parse(text).edition ?? 1))).toEqual(new Set([1]));
      });

      it("a half-finished chunked backfill resumes, and appends no row twice", async () => {
        write("payments.csv", payments(2));
        const query = ["query", "SELECT * FROM lake.bronze.payments ORDER BY id", "--format", "csv"];
        const [{ stderr }] = await onBoth(CHUNKED_BACKFILL);
        const [now, before] = await onBoth(query);
        expect(stderr).toContain("resumed");
        expect(now.stdout.match(/^\d+/gm)).toEqual(["1", "2", "3"]);
        expect(now.stdout).toBe(before.stdout);
      });

      it("a good run mends the release's failure", async () => {
        write("late.csv", payments(2));
        await step(["week", "2025-01-15"]);
        const { stdout } = await project.run(today, ["status", "--json"], { code: 1 });
        const failures = JSON.parse(stdout).failures.filter(({ job_name }) => job_name === "late");
        expect(failures).toMatchObject([{ is_open: false, mended_at: expect.any(String) }]);
      });

      it("the log has the same rows", async () => {
        const SAME = `table_name kind job_type sql_path input_date period_start period_end start_utc end_utc
          status error_level error_code operation_type rows_inserted bytes sha256 created_by`.split(/\s+/);
        const logs = await onBoth(["logs", "--json", "--limit", "1000"]);
        const [now, before] = logs.map(({ stdout }) =>
          JSON.parse(stdout).map((row) => Object.fromEntries(SAME.map((column) => [column, row[column]]))),
        );
        expect(before.length).toBeGreaterThan(0);
        // The release read only the look-back of the rewritten trips.csv. All its 11 rows are now compared.
        const reread = before.findLast(
          (row) => row.table_name === "trips" && row.input_date === "2025-01-16" && row.rows_inserted === 7,
        );
        expect(now).toEqual(before.map((row) => (row === reread ? { ...row, rows_inserted: 11 } : row)));
      });
    });
  });
});
