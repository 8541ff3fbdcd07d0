import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { files, refused, variables, written } from "../../template/jinja/cases.ts";
import { randomTemplates } from "../../template/jinja/random-templates.ts";
import { disagreements } from "../../template/jinja/render-case.ts";
import { python } from "../support/python.ts";

function askJinja(templates) {
  const script = fileURLToPath(new URL("render.py", import.meta.url));
  const input = JSON.stringify({ variables, files, templates });
  const texts = JSON.parse(execFileSync(python, [script], { input, encoding: "utf8", maxBuffer: 2 ** 28 }));
  return templates.map((template, index) => [template, texts[index]]);
}

// After adding cases, record them with `npm run test:stack -- test/stack/template --update`.
it("gives the answers that are recorded for npm test", async () => {
  const groups = Object.entries({ written, refused, random: randomTemplates(1, 1500) }).map(
    ([name, templates]) =>
      `"${name}": [\n${askJinja(templates)
        .map((pair) => JSON.stringify(pair))
        .join(",\n")}\n]`,
  );
  await expect(`{\n${groups.join(",\n")}\n}\n`).toMatchFileSnapshot("../../template/jinja/answers.json");
});

it("agrees with Daybook on 10,000 more random templates", () => {
  const answers = askJinja(randomTemplates(2, 10_000));
  const found = disagreements(answers);
  expect(answers.filter(([, text]) => text !== null).length).toBeGreaterThan(7000);
  expect(found.different).toEqual([]);
  expect(found.refused.length).toBeLessThan(100);
});
