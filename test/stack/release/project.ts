import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, inject } from "vitest";
import { createDatabase } from "../../support/postgres.ts";
import { filesUnder } from "../../support/project.ts";
import { createBucket } from "../../support/s3.ts";
import { storeEnv } from "../support/stack.ts";

// Unlike those of test/support/project.ts, these projects outlive a test, and any version can run in them.
const cleanUps = [];
afterAll(() => cleanUps.reverse().forEach((cleanUp) => cleanUp()));

/** A project on the embedded database and store, with every place left at its default. */
export function embeddedProject(env = {}) {
  const project = projectWith(env);
  return {
    ...project,
    query: (version, sql, values) => queryEmbedded(version, project.home, sql, values),
    published: () => ({
      ...contentsOf(join(project.home, ".daybook/bucket"), "store"),
      ...contentsOf(join(project.home, ".daybook/export"), "mirror"),
    }),
  };
}

/** A project with a PostgreSQL database and an S3 bucket of its own. */
export async function serverProject(env = {}) {
  const database = await createDatabase(inject("postgres"));
  const bucket = await createBucket(inject("s3"));
  const places = { ...storeEnv, ...database.env, ...bucket.env, ETL_DATA_EXPORT_PATH: "mirror" };
  const project = projectWith({ ...places, ...env });
  return {
    ...project,
    query: (_version, sql, values) => database.query(sql, values),
    async published() {
      const files = contentsOf(join(project.home, "mirror"), "mirror");
      for (const key of await bucket.keys()) files[`store/${key}`] = await bucket.read(key);
      return files;
    },
  };
}

/** Writes each job's `sql` as its template and inserts its row. Unless it says otherwise, it is a daily export. */
export async function addJobs(project, version, jobs) {
  const rows = jobs.map(({ sql, ...job }) => {
    const sql_path = `${job.table_name}.sql`;
    project.write(`templates/${sql_path}`, sql);
    return { job_type: 1, kind: "export", options: {}, depends_on: [], sql_path, ...job };
  });
  const columns = "job_type, kind, schema_name, table_name, sql_path, options, depends_on";
  await project.query(
    version,
    `INSERT INTO etl_job (${columns}) SELECT ${columns} FROM json_populate_recordset(NULL::etl_job, $1::text::json)`,
    [JSON.stringify(rows)],
  );
}

function projectWith(settings) {
  const home = mkdtempSync(join(tmpdir(), "daybook-release-"));
  cleanUps.push(() => rmSync(home, { recursive: true, force: true }));
  const env = { PATH: process.env.PATH, DAYBOOK_HOME: home, ...settings };

  /** Starts Node in the project. `done` gives `{ code, stdout, stderr }`. */
  const node = (args, extraEnv = {}) => {
    const child = spawn(process.execPath, args, { cwd: home, env: { ...env, ...extraEnv } });
    cleanUps.push(() => child.kill("SIGKILL"));
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"])
      child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
    const done = new Promise((resolve) => child.on("close", (code) => resolve({ code, ...output })));
    return { child, output, done };
  };
  const start = (version, args, extraEnv) => node([join(version, "dist/jobs/main.js"), ...args], extraEnv);

  return {
    home,
    env,
    node,
    start,
    /** Runs a version's command, and fails with its output unless it exits with `code`. */
    async run(version, args, { code = 0, env } = {}) {
      const result = await start(version, args, env).done;
      if (result.code === code) return result;
      const what = `"daybook ${args.join(" ")}" of ${version}`;
      throw new Error(`${what} exited ${result.code}, not ${code}\n${result.stdout}${result.stderr}`);
    },
    write(path, content) {
      mkdirSync(dirname(join(home, path)), { recursive: true });
      writeFileSync(join(home, path), content);
    },
  };
}

function contentsOf(folder, label) {
  return Object.fromEntries(
    filesUnder(folder).map((path) => [`${label}/${path}`, readFileSync(join(folder, path))]),
  );
}

/** With the version's own PGlite, since another's may keep its files differently. */
async function queryEmbedded(version, home, sql, values) {
  const { PGlite } = createRequire(join(version, "package.json"))("@electric-sql/pglite");
  const database = await PGlite.create(join(home, ".daybook/database"));
  try {
    return (await database.query(sql, values)).rows;
  } finally {
    await database.close();
  }
}
