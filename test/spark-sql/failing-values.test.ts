import { expect, it } from "vitest";
import { createProject } from "../support/project.ts";

const JSON_ROWS = `VALUES ('{"a":1,"b":[oops]}') t(j)`;
const READ = "from_json(j, 'a int, b array<int>').a";

async function failuresOf(templates) {
  const project = await createProject({ inProcess: true, env: { COMPAT: "spark" } });
  for (const [name, sql] of Object.entries(templates)) await project.addJob(name, sql);
  expect((await project.run(["1", "2025-01-15"])).code).toBe(1);
  return (await project.log()).map(({ message }) => message).sort();
}

it("names the line and the function that met a refused value", async () => {
  const messages = await failuresOf({
    grouped: `SELECT upper(j) u,\n  count(*) n\nFROM ${JSON_ROWS}\nGROUP BY upper(j),\n  ${READ}`,
    viewed: `CREATE TEMP VIEW v AS\nSELECT 1 + \n  ${READ} a FROM ${JSON_ROWS};\nSELECT a FROM v`,
  });
  expect(messages).toEqual([
    expect.stringMatching(/grouped\.sql:5.*malformed JSON .* in from_json\. .*LINE 5: +from_json/s),
    expect.stringMatching(/viewed\.sql:3.*malformed JSON .* in from_json\. .*LINE 3: +from_json/s),
  ]);
});

it("does not recommend Spark for what would fail there too", async () => {
  const messages = await failuresOf({
    loose: "SELECT\nto_date(s, 'yyyy-MM-dd') d FROM VALUES ('2025-1-5') t(s)",
    many: "SELECT (SELECT id FROM range(3)) x",
    unordered: "SELECT rank() OVER () r FROM range(3)",
  });
  expect(messages).toEqual([
    expect.stringMatching(/loose\.sql:2.*Spark rejects too: .* only loosely \(2025-1-5\)\. Correct/),
    expect.stringMatching(/many\.sql.*gave more than one row\. Narrow its WHERE/),
    expect.stringMatching(/unordered\.sql:1.*Spark rejects too: rank over a window without ORDER BY/),
  ]);
  expect(messages.join()).not.toMatch(/options\.engine|Invalid Input/);
});
