import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { jarDirectory, sparkHome } from "../support/cache.ts";
import { awsEnvironment, BUCKETS, hadoopSettings, s3Client } from "../support/seaweed.ts";
import { WAREHOUSES } from "../support/spark.ts";
import { catalogEnv, sparkSql, stack, uniqueName } from "../support/stack.ts";
import { asCsv, lakeProject } from "./lakehouse.ts";

const ns = uniqueName("equality");
const COLUMNS = "(day STRING, id INT, amount INT)";
const ROWS =
  "VALUES ('14', 1, 10), ('14', 2, 20), ('15', 2, 30), ('15', 3, 40), ('15', NULL, 50), ('16', NULL, 60)";
/** The rows that are left after the upsert of equality-deletes.java, which reaches one partition or the whole table. */
const TABLES = {
  by_day: { partitioning: "PARTITIONED BY (day)", left: "14|1|10\n14|2|20\n15|3|40\n16||60\n15|2|999\n" },
  unpartitioned: { partitioning: "", left: "14|1|10\n15|3|40\n15|2|999\n" },
};

beforeAll(async () => {
  await sparkSql(
    `CREATE NAMESPACE hadoop.${ns}`,
    ...Object.entries(TABLES).flatMap(([name, { partitioning }]) => [
      `CREATE TABLE hadoop.${ns}.${name} ${COLUMNS} USING iceberg ${partitioning}`,
      `INSERT INTO hadoop.${ns}.${name} ${ROWS}`,
    ]),
  );
  await promisify(execFile)(
    "java",
    [
      "-XX:TieredStopAtLevel=1",
      ...["-cp", `${join(jarDirectory, "*")}:${join(sparkHome, "jars", "*")}`],
      ...Object.entries(hadoopSettings(stack.s3)).map(([name, value]) => `-D${name}=${value}`),
      join(import.meta.dirname, "equality-deletes.java"),
      ...Object.keys(TABLES).map((name) => `${WAREHOUSES.hadoop}/${ns}/${name}`),
    ],
    { env: { PATH: process.env.PATH, ...awsEnvironment(stack.s3) } },
  );
});

/** A project with a job for each way to read the table, and the query that gives each job's rows on Spark. */
async function projectReading(table) {
  const project = await lakeProject(catalogEnv("hadoop"));
  const queries = {
    whole: `SELECT day, id, amount FROM ${table} ORDER BY amount`,
    one_day: `SELECT day, id, amount FROM ${table} WHERE day = '15' ORDER BY amount`,
    without_key: `SELECT amount FROM ${table} WHERE day >= '15' ORDER BY amount`,
    counted: `SELECT count(*) FROM ${table}`,
  };
  const jobs = {};
  for (const [name, sql] of Object.entries(queries))
    for (const dialect of ["duckdb", "spark"]) {
      await project.addJob(`${name}_${dialect}`, sql, { options: { dialect } });
      jobs[`${name}_${dialect}`] = sql;
    }
  return { project, jobs };
}

async function expectSparksRows({ project, jobs }) {
  await project.succeed(["1", "2025-01-15"]);
  for (const [name, sql] of Object.entries(jobs))
    expect(project.report(name), name).toBe(asCsv(await sparkSql(sql)));
}

test.each(Object.keys(TABLES))(
  "refuses the table %s until Spark has compacted its equality deletes",
  async (name) => {
    const table = `hadoop.${ns}.${name}`;
    const { project, jobs } = await projectReading(table);
    expect(asCsv(await sparkSql(jobs.whole_spark))).toBe(TABLES[name].left);

    expect((await project.run(["1", "2025-01-15"])).code).toBe(1);
    const log = await project.log();
    expect(log.map(({ status }) => status)).toEqual(Object.keys(jobs).map(() => "failed"));
    for (const { message } of log) {
      expect(message).toContain(`${ns}.${name}`);
      expect(message).toContain("equality deletes");
      expect(message).toContain('options.engine = "spark"');
    }
    expect(project.files("mirror")).toEqual([]);
    expect(
      await s3Client(stack.s3).listObjects(BUCKETS.exports, project.env.OUTPUT_PATH, true).toArray(),
    ).toEqual([]);

    await sparkSql(
      `CALL hadoop.system.rewrite_data_files(table => '${table}',
       options => map('rewrite-all', 'true'))`,
    );
    // The delete file stays listed, but it reaches only data files that are older than itself.
    expect(
      await sparkSql(`SELECT count(*) FROM ${table}.entries deletes, ${table}.entries data
    WHERE deletes.status < 2 AND deletes.data_file.content = 2 AND data.status < 2 AND data.data_file.content = 0
      AND data.sequence_number < deletes.sequence_number`),
    ).toEqual([["0"]]);
    await expectSparksRows({ project, jobs });
    expect(project.report("whole_duckdb")).toBe(TABLES[name].left);
  },
);

test("reads Hive-style files that add_files took in, without field ids or the partition column", async () => {
  const table = `hadoop.${ns}.adopted`;
  const folder = `s3a://${BUCKETS.lake}/plain/${ns}`;
  await sparkSql(
    ...[
      ["14", "(1, 10), (2, 20)"],
      ["15", "(2, 30), (NULL, 40)"],
    ].map(
      ([day, rows]) =>
        `INSERT OVERWRITE DIRECTORY '${folder}/day=${day}' USING parquet SELECT * FROM VALUES ${rows} AS t(id, amount)`,
    ),
    `CREATE TABLE ${table} ${COLUMNS} USING iceberg PARTITIONED BY (day)`,
    `CALL hadoop.system.add_files(table => '${table}', source_table => '\`parquet\`.\`${folder}\`')`,
    // A file of Iceberg's own beside them.
    `INSERT INTO ${table} VALUES ('15', 4, 50)`,
  );
  const reading = await projectReading(table);
  await expectSparksRows(reading);
  expect(reading.project.report("one_day_duckdb")).toBe("15|2|30\n15||40\n15|4|50\n");
});
