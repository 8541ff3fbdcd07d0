import { setTimeout as sleep } from "node:timers/promises";

const passAfter = (effect) => async (controls, scene) => (await effect(controls, scene), true);
const kill = (_, { run }) => void run.child.kill("SIGKILL");
const stall = () => false;
const cut = (controls) => void controls.cut();

const KILLED = "`kill -9` before a request, after it, or in the local work that follows";
const BROKEN = "A connection dropped or stalled, before the request or before its answer";
const REFUSED = "One 500 or 421, or 503 from then on";
const GONE = "PostgreSQL restarted, or a server out of reach from then on";

/**
 * What can go wrong at a step. `row` is its row in docs/reliability.md, `on` limits it to some servers' steps, `lasting`
 * repeats it for the rest of that server's requests, and `survived` marks those that retries must hide.
 */
export const FAULTS = [
  { row: KILLED, name: "kill -9 before", before: kill },
  { row: KILLED, name: "kill -9 after", after: kill },
  // Lands in the local work that follows a request: writing, syncing and renaming.
  {
    row: KILLED,
    name: "kill -9 a moment after",
    after: passAfter((_, scene) => void sleep(scene.delayMs).then(kill.bind(null, _, { run: scene.run }))),
  },
  { row: BROKEN, name: "connection dropped before", before: cut, survived: true },
  { row: BROKEN, name: "answer lost after", after: cut, survived: true },
  { row: BROKEN, name: "connection stalled before", before: stall, survived: true },
  { row: BROKEN, name: "answer stalled after", after: stall, survived: true },
  {
    row: REFUSED,
    name: "one refusal at",
    on: /^(S3|hook|SMTP)/,
    before: ({ refuse }) => void refuse(500),
    survived: true,
  },
  {
    row: REFUSED,
    name: "503 from then on at",
    on: /^(S3|hook)/,
    before: ({ refuse }) => void refuse(503),
    lasting: true,
  },
  { row: GONE, name: "unreachable from then on at", on: /^(?!S3)/, before: cut, lasting: true },
  { row: GONE, name: "PostgreSQL restart at", before: passAfter((_, { postgres }) => postgres.restart()) },
  {
    row: "A full disk under the mirror and the staging folder",
    name: "full disk at",
    before: passAfter((_, { disk }) => disk.fill()),
  },
  { row: "SIGTERM", name: "SIGTERM at", before: passAfter((_, { run }) => run.child.kill("SIGTERM")) },
];
