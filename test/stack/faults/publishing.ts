import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { filesUnder } from "../../support/project.ts";
import { baseScene, sha256, statusesOf } from "./scene.ts";

const [MARKER, FILE] = ["sales/2025-01-15/_SUCCESS", "sales/2025-01-15/sales.csv"];
const OLD_DATE = ["sales/2025-01-01/_SUCCESS", "sales/2025-01-01/sales.csv"];

/** Each edition of the report differs on every line, and takes two parts. */
const ROWS = 6000;
const template = (edition) => `SELECT rpad('${edition}', 1000, '.') AS line FROM range(${ROWS})`;
const checksumOf = (edition) => sha256(`line\n${`${String(edition).padEnd(1000, ".")}\n`.repeat(ROWS)}`);

/** An earlier edition is published. Now there is a new one to publish, and an old date to prune. */
export async function publishingScene() {
  const scene = await baseScene({ onS3: true, env: { UPLOAD_PART_MB: "5" } });
  const { project } = scene;
  await project.addJob("sales", template(0));
  return {
    ...scene,
    covers: (steps) => steps,

    async stage(edition) {
      project.write("templates/sales.sql", template(edition));
      for (const key of OLD_DATE) await project.bucket.write(`exports/${key}`, "");
    },

    async expectNothingLost(edition, { code, runId }) {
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
      if (code === 0 || (await statusesOf(scene, runId)).includes("success"))
        expect([isInPlace, places[0].keys]).toEqual([true, [MARKER, FILE]]);
    },

    async expectFinished(edition) {
      const whole = { keys: [MARKER, FILE], actual: checksumOf(edition), claimed: checksumOf(edition) };
      expect(await lookAround(scene)).toEqual([whole, whole]);
    },
  };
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
