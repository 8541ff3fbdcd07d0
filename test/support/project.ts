import { spawn } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { inject, onTestFinished } from "vitest";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import { migrate } from "../../jobs/job-db/migrate.ts";
import { Postgres } from "../../jobs/job-db/postgres.ts";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { runInProcess } from "./in-process.ts";
import { createDatabase } from "./postgres.ts";
import { createBucket } from "./s3.ts";

export const MAIN = join(PACKAGE_ROOT, "dist/jobs/main.js");
/** A run of a second or two is over before it pays to optimise its WebAssembly or JavaScript, or to collect garbage often. */
const NODE_FLAGS = ["--liftoff-only", "--no-opt", "--min-semi-space-size=32"];

/** A folder that is removed after the current test. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "daybook-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function filesUnder(folder) {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
    .sort();
}

/**
 * A home folder with no settings but `env`, and the real command to run in it. With `inProcess`, `run` and `succeed`
 * start no process for it: that is for tests of what jobs do, and not of how the command starts, stops or overlaps.
 */
export function emptyHome(env = {}, { inProcess = false } = {}) {
  const home = temporaryFolder();
  const fullEnv = { PATH: process.env.PATH, DAYBOOK_HOME: home, ...env };

  /** Starts the command. `done` gives `{ code, signal, stdout, stderr }`. */
  const start = (args, extraEnv = {}) => {
    const child = spawn(process.execPath, [...NODE_FLAGS, MAIN, ...args], {
      cwd: home,
      env: { ...fullEnv, ...extraEnv },
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"])
      child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
    const done = new Promise((resolve) =>
      child.on("close", (code, signal) => resolve({ code, signal, ...output })),
    );
    return { child, output, done };
  };
  const run = (args, extraEnv) =>
    inProcess
      ? runInProcess(args, { cwd: home, env: { ...fullEnv, ...extraEnv } })
      : start(args, extraEnv).done;

  return {
    home,
    env: fullEnv,
    start,
    run,
    /** Runs the command, and fails with its output unless it exits 0. */
    async succeed(args, extraEnv) {
      const result = await run(args, extraEnv);
      if (result.code !== 0) throw new Error(`exit ${result.code}\n${result.stdout}${result.stderr}`);
      return result;
    },
    write(path, content) {
      mkdirSync(dirname(join(home, path)), { recursive: true });
      writeFileSync(join(home, path), content);
    },
    read: (path, encoding = "utf8") => readFileSync(join(home, path), encoding),
    files: (path) => filesUnder(join(home, path)),
  };
}

/**
 * A project on a real PostgreSQL database of its own, with its mirror in `mirror/`.
 * `s3` is `true` for a bucket on the shared server, or another server's address; without it the store is a folder.
 */
export async function createProject({
  s3 = false,
  postgres = inject("postgres"),
  env = {},
  migrated = true,
  inProcess = false,
} = {}) {
  const template = migrated ? postgres.migratedTemplate : undefined;
  const database = await createDatabase(postgres, template);
  const bucket = s3 && (await createBucket(s3 === true ? inject("s3") : s3));
  const project = emptyHome(
    { ...database.env, ...bucket.env, ETL_DATA_EXPORT_PATH: "mirror", ...env },
    { inProcess },
  );

  /** Daybook's own connection, closed after the test. */
  const connect = () => {
    const settings = loadSettings({ DAYBOOK_HOME: project.home, ...database.env });
    const connection = new Postgres(settings.database, settings.network);
    onTestFinished(() => connection.close());
    return connection;
  };
  if (migrated && !template) await migrate(connect());

  return {
    ...project,
    bucket,
    connect,
    query: database.query,
    /** Writes `templates/<name>.sql` and inserts a daily job for it; `columns` adds or overrides. */
    async addJob(name, sql, columns = {}) {
      const row = { job_type: 1, table_name: name, sql_path: `${name}.sql`, ...columns };
      if (sql !== undefined) project.write(`templates/${row.sql_path}`, sql);
      const places = Object.keys(row).map((_, index) => `$${index + 1}`);
      await database.query(
        `INSERT INTO etl_job (${Object.keys(row)}) VALUES (${places})`,
        Object.values(row),
      );
    },
    log: () => database.query("SELECT *, input_date::text FROM etl_job_log ORDER BY id"),
    /** The store's keys below `exports/`, and the bytes of one. */
    stored: async () =>
      bucket
        ? (await bucket.keys("exports/")).map((key) => key.slice("exports/".length)).sort()
        : project.files(".daybook/bucket/exports"),
    readStored: async (key) =>
      bucket ? bucket.read(`exports/${key}`) : project.read(`.daybook/bucket/exports/${key}`, null),
    /** The mirror's text of a daily report. */
    report: (name, date = "2025-01-15") => project.read(`mirror/${name}/${date}/${name}.csv`),
  };
}
