import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it, onTestFinished } from "vitest";
import { startPostgres } from "../../support/postgres.ts";
import { childrenOf, eventually, isAlive } from "../../support/processes.ts";
import { createProject, filesUnder, temporaryFolder } from "../../support/project.ts";
import { stack } from "../support/stack.ts";
import { FAULTS } from "./faults.ts";
import { postgresProxy, s3Proxy } from "./proxies.ts";
import { smallDisk } from "./small-disk.ts";

const SEED = 20250115;
const DAY = ["1", "2025-01-15"];
const [MARKER, FILE] = ["sales/2025-01-15/_SUCCESS", "sales/2025-01-15/sales.csv"];
const OLD_DATE = ["sales/2025-01-01/_SUCCESS", "sales/2025-01-01/sales.csv"];

/** Each edition of the report differs on every line, and takes two parts. */
const ROWS = 6000;
const template = (edition) => `SELECT rpad('${edition}', 1000, '.') AS line FROM range(${ROWS})`;
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const checksumOf = (edition) => sha256(`line\n${`${String(edition).padEnd(1000, ".")}\n`.repeat(ROWS)}`);

it("keeps its promises through each fault at each step", { timeout: 3 * 3600_000 }, async () => {
  const scene = await setScene();
  await scene.project.succeed(DAY);

  const steps = [];
  await stage(scene, 1);
  expect((await runThroughProxies(scene, (step) => (steps.push(step), {}))).code).toBe(0);
  const cases = chooseCases(steps);

  const tally = {};
  const broken = [];
  let edition = 1;
  for (const { fault, step, delayMs } of cases) {
    await stage(scene, ++edition);
    const result = await inject(fault, step, Object.assign(scene, { delayMs }));
    const note = (error) => {
      broken.push(`${fault.name} ${step}`);
      console.error(broken.at(-1), error, result.stderr);
    };
    await expectNothingLost(scene, edition, result).catch(note);
    if (fault.survived && step.startsWith("S3") && result.code !== 0) note("retries did not hide it");
    await scene.project.succeed(DAY);
    await expectFinished(scene, edition, result).catch(note);
    const ending = result.signal ?? `exit ${result.code}`;
    (tally[fault.name] ??= {})[ending] = (tally[fault.name][ending] ?? 0) + 1;
  }
  console.log(`${cases.length} faults at ${steps.length} steps; ${broken.length} broken promises.`);
  console.table(tally);
  expect(broken).toEqual([]);
});

/** Every fault at every step with FAULTS=all; otherwise each fault at two seeded steps. */
function chooseCases(steps) {
  const delays = fc.sample(fc.integer({ min: 1, max: 12 }), { seed: SEED, numRuns: steps.length });
  return FAULTS.flatMap((fault, index) => {
    const cases = steps.flatMap((step, at) =>
      step.startsWith(fault.on ?? "") ? { fault, step, delayMs: delays[at] } : [],
    );
    if (process.env.FAULTS === "all") return cases;
    const twoOf = fc.noBias(fc.shuffledSubarray(cases, { minLength: 2, maxLength: 2 }));
    return fc.sample(twoOf, { seed: SEED + index, numRuns: 1 })[0];
  });
}

async function setScene() {
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  const disk = await smallDisk(temporaryFolder());
  onTestFinished(disk.close);
  const places = { ETL_DATA_EXPORT_PATH: `${disk.path}/mirror`, STAGING_PATH: `${disk.path}/staging` };
  const s3 = { ...stack.s3, host: "127.0.0.1" };
  const project = await createProject({
    s3,
    postgres: postgres.address,
    env: { ...places, UPLOAD_PART_MB: "5" },
  });
  await project.addJob("sales", template(0));
  return { postgres, disk, project, mirror: places.ETL_DATA_EXPORT_PATH, staging: places.STAGING_PATH };
}

/** An earlier edition is published. Now there is a new one to publish, and an old date to prune. */
async function stage({ project }, edition) {
  project.write("templates/sales.sql", template(edition));
  for (const key of OLD_DATE) await project.bucket.write(`exports/${key}`, "");
}

/** A step is a request's name and how many of that name came before it. */
async function runThroughProxies(scene, decide) {
  const counts = {};
  const numbered = (name) => decide(`${name} #${(counts[name] = (counts[name] ?? 0) + 1)}`);
  const s3 = await s3Proxy(stack.s3.port, numbered);
  const postgres = await postgresProxy(scene.postgres.address.port, numbered);
  const proxied = { MINIO_ENDPOINT: `127.0.0.1:${s3.port}`, PG_PORT: String(postgres.port) };
  scene.run = scene.project.start(DAY, { ...proxied, NETWORK_TIMEOUT_SECONDS: "2", NETWORK_RETRIES: "2" });
  return scene.run.done.finally(() => [s3, postgres].forEach((proxy) => proxy.close()));
}

async function inject(fault, step, scene) {
  const effects = [];
  let engines;
  const applied = (effect) => effect && ((controls) => effects[effects.push(effect(controls, scene)) - 1]);
  const result = await runThroughProxies(scene, (current) => {
    const goesOn = engines && fault.lasting && current.startsWith(fault.on);
    if (current !== step && !goesOn) return {};
    engines ??= childrenOf(scene.run.child.pid);
    return { before: applied(fault.before), after: applied(fault.after) };
  });
  await Promise.all(effects);
  scene.disk.free();
  expect(effects.length, `${fault.name} ${step} was never injected\n${result.stderr}`).toBeGreaterThan(0);
  await eventually(() => !engines.some(isAlive));
  return { ...result, runId: /RUN_ID=(.*)/.exec(result.stdout)[1] };
}

/** For the store and then the mirror: its keys, the file's checksum, and the one that its marker claims. */
function lookAround({ project, mirror }) {
  const places = [
    [project.stored, project.readStored],
    [() => filesUnder(mirror), (key) => readFileSync(`${mirror}/${key}`)],
  ];
  return Promise.all(
    places.map(async ([list, read]) => {
      const keys = await list();
      const claimed = keys.includes(MARKER) ? JSON.parse(await read(MARKER)).sha256 : undefined;
      return { keys, actual: sha256(await read(FILE)), claimed };
    }),
  );
}

const statusesOf = async ({ project }, runId) =>
  (await project.query("SELECT status FROM etl_job_log WHERE run_id = $1", [runId])).map(
    ({ status }) => status,
  );

async function expectNothingLost(scene, edition, { code, runId }) {
  const places = await lookAround(scene);
  for (const { keys, actual, claimed } of places) {
    expect([checksumOf(edition - 1), checksumOf(edition)]).toContain(actual);
    expect([undefined, actual]).toContain(claimed);
    expect([MARKER, FILE]).toEqual(
      expect.arrayContaining(keys.filter((key) => key.startsWith("sales/2025-01-15/"))),
    );
  }
  const isInPlace = places.every(({ claimed }) => claimed === checksumOf(edition));
  if (!isInPlace) expect(places[0].keys).toEqual(expect.arrayContaining(OLD_DATE));
  if (code === 0 || (await statusesOf(scene, runId)).includes("success")) {
    expect([isInPlace, places[0].keys]).toEqual([true, [MARKER, FILE]]);
  }
}

async function expectFinished(scene, edition, faulted) {
  const { project, staging } = scene;
  const whole = { keys: [MARKER, FILE], actual: checksumOf(edition), claimed: checksumOf(edition) };
  expect(await lookAround(scene)).toEqual([whole, whole]);
  expect(filesUnder(staging)).toEqual([".lock"]);
  expect(project.files(".daybook")).toEqual([]);
  expect(await project.bucket.client.listIncompleteUploads(project.bucket.name, "", true).toArray()).toEqual(
    [],
  );
  expect(await project.query("SELECT * FROM etl_job_attempt")).toEqual([]);

  // A run that was killed before its job began has nothing to log.
  // One that loses its database after the job, while it looks for late data, logs a failure of its own.
  const stopped = ["failed", "interrupted", "success", "success,failed"];
  const allowed = { 0: ["success"], 1: ["failed"], 2: ["failed"], 3: stopped }[faulted.code];
  expect(allowed ?? ["", "interrupted", "success"]).toContain(
    (await statusesOf(scene, faulted.runId)).join(),
  );
}
