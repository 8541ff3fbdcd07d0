import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { connect } from "node:net";
import { join, resolve } from "node:path";
import { pipeline } from "node:stream";
import { createServer } from "node:tls";
import { gunzipSync } from "node:zlib";
import { describe, expect, it, onTestFinished } from "vitest";
import { freePort } from "../../support/free-port.ts";
import { createProject } from "../../support/project.ts";
import { extensionDirectory } from "../support/cache.ts";
import { catalogEnv, sparkEnv, sparkSql, uniqueName } from "../support/stack.ts";
import { endlessQuery } from "./open-engines.ts";

const FLIGHTS = resolve("node_modules/vega-datasets/data/flights-3m.parquet");
const DAY = ["day", "2025-01-15"];
const ON_SPARK = { options: { engine: "spark" } };

const sparkProject = (env = {}) =>
  createProject({ s3: true, env: { ...sparkEnv, DUCKDB_EXTENSION_DIR: extensionDirectory, ...env } });
const stagedKeys = async (project) =>
  (await project.stored()).filter((key) => key.startsWith("_spark_staging/"));

describe("a job on Spark", () => {
  it("gives the bytes, marker, mirror and log row that DuckDB gives, from several parts", async () => {
    const project = await sparkProject(catalogEnv("hive"));
    const namespace = `ice.${uniqueName("spark")}`;
    await sparkSql(
      `CREATE NAMESPACE ${namespace}`,
      `CREATE TABLE ${namespace}.flights USING iceberg AS
       SELECT date AS departed, CAST(date AS DATE) AS day, origin, destination, nullif(delay, 0) AS delay,
         CAST(distance * 1.609 AS DECIMAL(9, 3)) AS km, distance / 7 AS ratio, delay > 15 AS late,
         CASE origin WHEN 'SEA' THEN '' WHEN 'SFO' THEN ' "Hà|Nội"\\n' WHEN 'LAX' THEN '=1+1' END AS note
       FROM parquet.\`${FLIGHTS}\` WHERE date < '2001-01-04'`,
    );
    const sql = `SELECT *, NULL AS spare FROM ${namespace}.flights
      ORDER BY km DESC, departed, origin, destination, delay NULLS LAST`;
    const variants = {
      standard: { checks: [{ type: "range", column: "km", min: 0 }] },
      legacy: { csv: { preset: "spark" } },
      excel: { csv: { preset: "excel" } },
      lines: { format: "jsonl.gz" },
    };
    for (const [name, options] of Object.entries(variants))
      await project.addJob(name, sql, { options: { ...options, dialect: "spark" } });

    async function outcome(ENGINE) {
      const { stderr } = await project.succeed(DAY, { ENGINE, LOG_LEVEL: "debug" });
      const files = {};
      for (const key of await project.stored()) {
        const bytes = await project.readStored(key);
        expect(project.read(`mirror/${key}`, null).equals(bytes), key).toBe(true);
        if (key.endsWith(".gz")) files[key] = sha256(gunzipSync(bytes));
        else if (key.endsWith(".csv")) files[key] = sha256(bytes);
        else if (!key.startsWith("lines/"))
          files[key] = { ...JSON.parse(bytes), run_id: undefined, snapshots: undefined };
      }
      const log = (await project.log())
        .slice(-4)
        .map((row) => [row.status, row.operation_type, row.rows_inserted]);
      return {
        parts: [...stderr.matchAll(/rows in (\d+) parts/g)].map(([, count]) => Number(count)),
        files,
        log,
      };
    }
    const duckdb = await outcome("duckdb");
    const spark = await outcome("spark");

    expect(spark.parts).toEqual([4, 4, 4, 4]);
    expect(Object.keys(duckdb.files)).toHaveLength(7);
    expect(duckdb.files["standard/2025-01-15/_SUCCESS"].rows).toBeGreaterThan(40_000);
    expect(spark.files).toEqual(duckdb.files);
    expect(spark.log).toEqual(duckdb.log);
  });

  it("knows the dimension tables by their short names, unless it has a view of that name", async () => {
    const project = await sparkProject();
    const table = `hadoop.${uniqueName("spark")}.cities`;
    await sparkSql(`CREATE TABLE ${table} USING iceberg AS SELECT 'Huế' AS name`);
    project.write("sql/dim/dim_tables_config.txt", `${table}|city\nhadoop.no.such|gone\nbroken line\n`);
    await project.addJob("listed", "SELECT name FROM City", ON_SPARK);
    await project.addJob(
      "own",
      "CREATE TEMP VIEW city AS SELECT 'mine' AS name; SELECT name FROM city",
      ON_SPARK,
    );
    await project.addJob("gone", "SELECT * FROM gone", ON_SPARK);
    await project.addJob("unlisted", "SELECT * FROM broken", ON_SPARK);

    await project.run(DAY);
    expect([project.report("listed"), project.report("own")]).toEqual(["name\nHuế\n", "name\nmine\n"]);
    const [gone, unlisted] = (await project.log()).slice(2);
    expect(gone.message).toContain("dim_tables_config.txt:2: [TABLE_OR_VIEW_NOT_FOUND]");
    expect(unlisted.message).toContain('dim_tables_config.txt:3: "broken line"');
  });

  it("fails alone on a SQL error, a failed check or a timeout, and leaves no part", async () => {
    const project = await sparkProject();
    const trail = join(project.home, "trail");
    await project.addJob("typo", "SELECT 1,\n  nope FROM range(1)", ON_SPARK);
    await project.addJob("twice", "SELECT 1 AS id FROM range(2)", {
      options: { engine: "spark", checks: [{ type: "unique", columns: ["id"] }] },
    });
    await project.addJob("slow", endlessQuery(trail), { options: { engine: "spark", timeout_seconds: 2 } });
    await project.addJob("none", "SELECT id FROM range(0)", ON_SPARK);
    await project.addJob("fine", "SELECT explode(array(1, 2)) AS n", ON_SPARK);

    expect((await project.run(DAY)).code).toBe(1);
    expect(await project.log()).toMatchObject([
      {
        status: "failed",
        operation_type: "EXECUTE_SQL",
        message: expect.stringMatching(/^templates\/typo.sql:2: [^]*LINE 2: {3}nope/),
      },
      { status: "failed", operation_type: "CHECK_DATA" },
      { status: "failed", message: expect.stringContaining("timeout_seconds") },
      { status: "empty" },
      { status: "success" },
    ]);
    expect(project.report("fine")).toBe("n\n1\n2\n");
    expect(await project.stored()).toEqual(["fine/2025-01-15/_SUCCESS", "fine/2025-01-15/fine.csv"]);
  });

  it.each(["SIGTERM", "SIGKILL"])("stops running there when Daybook gets %s", async (signal) => {
    const project = await sparkProject();
    const trail = join(project.home, "trail");
    await project.addJob("slow", endlessQuery(trail), ON_SPARK);
    const { child, done } = project.start(DAY);
    await expect.poll(() => existsSync(trail), { timeout: 120_000 }).toBe(true);
    child.kill(signal);
    await done;

    let seen = 0;
    const hasStopped = () => seen === (seen = readdirSync(trail).length);
    await expect.poll(hasStopped, { interval: 1000, timeout: 20_000 }).toBe(true);
    expect((await project.log()).map((row) => row.status)).toEqual(
      signal === "SIGTERM" ? ["interrupted"] : [],
    );
  });

  it("has its parts removed by a later run once it is killed, and not before", async () => {
    const project = await sparkProject();
    await project.addJob("many", "SELECT id FROM range(0, 12, 1, 12)", ON_SPARK);
    await project.addJob("other", "SELECT 1 AS n", { ...ON_SPARK, job_type: 2 });
    const { child, done } = project.start(DAY);
    const parts = async () => (await stagedKeys(project)).filter((key) => key.endsWith("/_SUCCESS"));
    await expect
      .poll(async () => (await stagedKeys(project)).join(), { interval: 20, timeout: 120_000 })
      .toContain("/parts/");
    child.kill("SIGSTOP");
    await expect.poll(parts, { timeout: 120_000 }).toHaveLength(1);

    await project.succeed(["week", "2025-01-15"]);
    expect(await parts()).toHaveLength(1);
    child.kill("SIGKILL");
    await done;
    await project.succeed(["week", "2025-01-15"]);
    expect(await stagedKeys(project)).toEqual([]);
  });

  it("goes through TLS, to a trusted certificate only", async () => {
    const project = await sparkProject();
    const request =
      "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out ca.pem -subj /CN=spark -addext subjectAltName=IP:127.0.0.1";
    execFileSync("openssl", request.split(" "), { cwd: project.home, stdio: "pipe" });
    const front = createServer({ key: project.read("key.pem"), cert: project.read("ca.pem") }, (client) => {
      pipeline(client, connect(Number(new URL(sparkEnv.SPARK_URI).port), "127.0.0.1"), client, () => {});
    });
    await once(front.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void front.close());
    const SPARK_URI = `jdbc:hive2://127.0.0.1:${front.address().port}/;ssl=true`;
    await project.addJob("secure", "SELECT 1 AS n", ON_SPARK);

    expect(await project.run(DAY, { SPARK_URI })).toMatchObject({
      code: 3,
      stderr: expect.stringContaining("certificate"),
    });
    await project.succeed(DAY, { SPARK_URI, NODE_EXTRA_CA_CERTS: "ca.pem" });
    expect(project.report("secure")).toBe("n\n1\n");
  });

  it("does not start with a mistyped SPARK_URI", async () => {
    const project = await sparkProject({ SPARK_URI: "spark://127.0.0.1:7077" });
    await project.addJob("first", "SELECT 1");
    expect(await project.run(DAY)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("names a Spark master"),
    });
    expect(await project.stored()).toEqual([]);
  });

  it("stops the run with exit code 3 when Spark is down, and shows no password", async () => {
    const project = await sparkProject({ SPARK_URI: `hive2://etl:hush-hush@127.0.0.1:${await freePort()}` });
    await project.addJob("first", "SELECT 1", ON_SPARK);
    const { code, stderr } = await project.run(DAY);
    const log = await project.log();
    expect(code).toBe(3);
    expect(log).toMatchObject([
      { status: "failed", message: expect.stringContaining("cannot connect to Spark") },
    ]);
    expect(stderr + JSON.stringify(log)).not.toContain("hush-hush");
  });
});

function sha256(bytes) {
  return createHash("sha256").update(bytes).digest("hex");
}
