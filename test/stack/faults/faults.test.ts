import { availableParallelism } from "node:os";
import fc from "fast-check";
import { afterAll, expect, it } from "vitest";
import { childrenOf, eventually, isAlive } from "../../support/processes.ts";
import { deliveringScene } from "./delivering.ts";
import { FAULTS } from "./faults.ts";
import { publishingScene } from "./publishing.ts";
import { DAY, expectTidy } from "./scene.ts";

const SEED = 20250115;

/** `all`, or a pattern such as `Delivery: kill.*SMTP`. Without it, each fault is injected at one seeded step of each scene. */
const WANTED = process.env.FAULTS;

/** Copies of a scene that run side by side. A stalled run leaves its core to another. */
const LANES = WANTED ? Math.min(availableParallelism() + 1, 8) : 1;

const SCENES = {
  Publishing: publishingScene,
  Delivery: () => deliveringScene({ isSplit: false }),
  Split: () => deliveringScene({ isSplit: true }),
};

/** A split repeats the other scenes' steps for each key, so the faults take turns at them. Each step gets about three. */
const STRIDES = { Split: 4 };

const results = [];
let possible = 0;
afterAll(printTable);

it.each(Object.keys(SCENES))(
  "%s keeps its promises through each fault at each step",
  { timeout: 3 * 3600_000 },
  async (title) => {
    const first = await setScene(title);
    const cases = chooseCases(title, await stepsOf(first));
    const broken = [];
    const runLane = async (scene) => {
      for (let next = cases.shift(); next; next = cases.shift()) {
        const { problems, repeats = 0 } = await tryCase(next, scene);
        results.push({ title, row: next.fault.row, isBroken: problems.length > 0, repeats });
        if (problems.length > 0) broken.push(`${next.fault.name} ${next.step}`);
      }
    };
    const others = Array.from({ length: Math.min(LANES, cases.length) - 1 }, () =>
      setScene(title).then(runLane),
    );
    await Promise.all([runLane(first), ...others]);
    expect(broken).toEqual([]);
  },
);

async function setScene(title) {
  const scene = await SCENES[title]();
  await scene.project.succeed(DAY);
  return Object.assign(scene, { edition: 0 });
}

/** The requests of a run without a fault, less any that gets no answer. */
async function stepsOf(scene) {
  const [steps, answered] = [[], new Set()];
  await scene.stage(++scene.edition);
  const { code, stderr } = await runThroughProxies(
    scene,
    (step) => (steps.push(step), { after: () => !!answered.add(step) }),
  );
  expect(code, stderr).toBe(0);
  return scene.covers(steps.filter((step) => answered.has(step)));
}

function chooseCases(title, steps) {
  const delays = fc.sample(fc.integer({ min: 1, max: 12 }), { seed: SEED, numRuns: steps.length });
  const wanted = new RegExp(WANTED);
  return FAULTS.flatMap((fault, index) => {
    const cases = steps.flatMap((step, at) =>
      fault.on?.test(step) === false ? [] : { fault, step, delayMs: delays[at] },
    );
    const inFull = cases.filter((_, at) => (at + index) % (STRIDES[title] ?? 1) === 0);
    possible += inFull.length;
    if (WANTED === "all") return inFull;
    if (WANTED) return cases.filter(({ step }) => wanted.test(`${title}: ${fault.name} ${step}`));
    return fc.sample(fc.noBias(fc.constantFrom(...cases)), { seed: SEED + index, numRuns: 1 });
  });
}

async function tryCase({ fault, step, delayMs }, scene) {
  const edition = ++scene.edition;
  await scene.stage(edition);
  const faulted = { ...(await inject(fault, step, Object.assign(scene, { delayMs }))), fault, step };
  const problems = [];
  const note = (error) => {
    problems.push(error);
    console.error(fault.name, step, error, faulted.stderr);
  };
  await scene.expectNothingLost(edition, faulted).catch(note);
  // A lost connection to PostgreSQL takes the locks with it, and a mail that may have arrived is not tried again.
  const mustSurvive = fault.survived && !/^(PostgreSQL|SMTP message)/.test(step);
  if (mustSurvive && faulted.code !== 0) note("retries did not hide it");
  await scene.project.succeed(DAY);
  await expectTidy(scene, faulted).catch(note);
  return { ...(await scene.expectFinished(edition, faulted).catch(note)), problems };
}

/** A step is a request's name and how many of that name came before it. */
async function runThroughProxies(scene, decide) {
  const counts = {};
  const numbered = (name) => decide(`${name} #${(counts[name] = (counts[name] ?? 0) + 1)}`);
  const env = { NETWORK_TIMEOUT_SECONDS: "2", NETWORK_RETRIES: "2" };
  const proxies = [];
  for (const [startProxy, port, settingsFor] of scene.servers) {
    proxies.push(await startProxy(port, numbered));
    Object.assign(env, settingsFor(proxies.at(-1).port));
  }
  scene.run = scene.project.start(DAY, env);
  return scene.run.done.finally(() => proxies.forEach((proxy) => proxy.close()));
}

async function inject(fault, step, scene) {
  const effects = [];
  const [server] = step.split(" ");
  let engines;
  const applied = (effect) => effect && ((controls) => effects[effects.push(effect(controls, scene)) - 1]);
  const result = await runThroughProxies(scene, (current) => {
    const goesOn = engines && fault.lasting && current.startsWith(server);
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

/** The table of docs/reliability.md. */
function printTable() {
  const titles = Object.keys(SCENES);
  const line = (cells) => `| ${cells.join(" | ")} |`;
  const counts = (name, found) =>
    line([
      name,
      ...titles.map((title) => found.filter((each) => each.title === title).length),
      found.filter(({ repeats }) => repeats > 0).length,
      found.filter(({ isBroken }) => isBroken).length,
    ]);
  const headings = ["Fault", ...titles, "A mail came twice", "Broken promises"];
  const rows = [...new Set(FAULTS.map(({ row }) => row))].map((row) =>
    counts(
      row,
      results.filter((each) => each.row === row),
    ),
  );
  const table = [
    line(headings),
    line(headings.map(() => "---")),
    ...rows,
    counts(`All ${results.length}`, results),
  ];
  process.stdout.write(
    `\n${results.length} faults were injected; FAULTS=all has ${possible}.\n\n${table.join("\n")}\n\n`,
  );
}
