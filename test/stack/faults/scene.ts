import { createHash } from "node:crypto";
import { expect, onTestFinished } from "vitest";
import { startPostgres } from "../../support/postgres.ts";
import { createProject, filesUnder, temporaryFolder } from "../../support/project.ts";
import { stack } from "../support/stack.ts";
import { postgresProxy, s3Proxy } from "./proxies.ts";
import { smallDisk } from "./small-disk.ts";

/*
 * A scene is a project in which one run can be made to go wrong again and again. Beside what `baseScene` gives, it has:
 *   stage(edition)                        prepares the next run, which will publish a new edition
 *   covers(steps)                         the steps at which to inject
 *   expectNothingLost(edition, faulted)   what must hold after the fault
 *   expectFinished(edition, faulted)      and after the run that follows
 */

export const DAY = ["1", "2025-01-15"];
export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** A project with a PostgreSQL and a small disk of its own. */
export async function baseScene({ onS3, env }) {
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  const disk = await smallDisk(temporaryFolder());
  onTestFinished(disk.close);
  const [mirror, staging] = [`${disk.path}/mirror`, `${disk.path}/staging`];
  const project = await createProject({
    s3: onS3 && { ...stack.s3, host: "127.0.0.1" },
    postgres: postgres.address,
    env: { ETL_DATA_EXPORT_PATH: mirror, STAGING_PATH: staging, ...env },
  });
  /** Each server's proxy, its port, and the settings that lead to a port. */
  const servers = [[postgresProxy, postgres.address.port, (port) => ({ PG_PORT: String(port) })]];
  if (onS3) servers.push([s3Proxy, stack.s3.port, (port) => ({ MINIO_ENDPOINT: `127.0.0.1:${port}` })]);
  return { postgres, disk, project, mirror, staging, servers };
}

export const statusesOf = async ({ project }, runId) =>
  (await project.query("SELECT status FROM etl_job_log WHERE run_id = $1 ORDER BY id", [runId])).map(
    ({ status }) => status,
  );

/** After the run that follows a fault, nothing is left over, and the log has the faulted run. */
export async function expectTidy(scene, faulted) {
  const { project, staging } = scene;
  const { bucket } = project;
  expect(filesUnder(staging)).toEqual([".lock"]);
  expect(project.files(".daybook").filter((path) => !path.startsWith("bucket/"))).toEqual([]);
  if (bucket) expect(await bucket.client.listIncompleteUploads(bucket.name, "", true).toArray()).toEqual([]);
  expect(await project.query("SELECT * FROM etl_job_attempt")).toEqual([]);

  // A run that was killed before its job began has nothing to log.
  // One that loses its database after the job, while it looks for late data, logs a failure of its own.
  const stopped = ["failed", "interrupted", "success", "success,failed"];
  const allowed = { 0: ["success"], 1: ["failed"], 2: ["failed"], 3: stopped }[faulted.code];
  expect(allowed ?? ["", "interrupted", "success"]).toContain(
    (await statusesOf(scene, faulted.runId)).join(),
  );
}
