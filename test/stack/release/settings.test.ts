import { beforeAll, describe, expect, it } from "vitest";
import { catalogEnv } from "../support/stack.ts";
import { expectSameFiles, lost } from "./compare.ts";
import { addJobs, serverProject } from "./project.ts";
import { released, today } from "./versions.ts";
import { wordsIn } from "./words.ts";

/** A version warns of a name in `.env` that is close to a setting that it reads, and so tells which those are. */
async function settingsRead(version, candidates) {
  const project = await serverProject(catalogEnv("rest"));
  project.write(".env", candidates.map((name) => `${name}__=1\n`).join(""));
  const { stdout } = await project.run(version, ["check"]);
  return [...stdout.matchAll(/did you mean (\w+)\?/g)].map(([, name]) => name);
}

/** The settings whose values a version refuses, each with the rule that it states. */
async function refusals(project, version, values) {
  // The project's own settings win, so that the command can reach no server but the stack's.
  const { stderr } = await project.start(version, ["migrate"], { ...values, ...project.env }).done;
  const found = [...stderr.matchAll(/(\w+) is ".*"; it must be (.*)/g)];
  return Object.fromEntries(found.map(([, name, rule]) => [name, rule]));
}

/** Each choice of a rule, or both ends of its range. */
function valuesAllowedBy(rule) {
  const [, ...ends] = /from (\d+) to (\d+)$/.exec(rule) ?? [];
  const [, choices] = /^one of ([^;]*)/.exec(rule) ?? /^((?:\w+, )*\w+ or \w+)$/.exec(rule) ?? [];
  return choices?.split(/, | or /) ?? ends;
}

describe.each(released)("the settings of $release", ({ old }) => {
  let names;
  beforeAll(async () => {
    const words = wordsIn(old, "dist/config", /^[A-Z][A-Z\d_]+$/);
    names = await settingsRead(old, [...words, ...words.map((word) => `CATALOG_REST_${word}`)]);
  });

  it("are all still read", async () => {
    expect(names).toEqual(expect.arrayContaining(["PG_CA_FILE", "WEBHOOK_URL", "CATALOG_REST_TOKEN"]));
    expect(lost(names, await settingsRead(today, names))).toEqual([]);
  });

  it("still take each of their choices, and both ends of their ranges", async () => {
    const project = await serverProject();
    const nonsense = Object.fromEntries(names.map((name) => [name, "??"]));
    const rules = await refusals(project, old, nonsense);
    // This also shows that a refusal by today's code would be noticed below.
    expect(lost(Object.keys(rules), Object.keys(await refusals(project, today, nonsense)))).toEqual([]);

    const allowed = Object.entries(rules).map(([name, rule]) => [name, valuesAllowedBy(rule)]);
    expect(Object.fromEntries(allowed)).toMatchObject({
      CSV_PRESET: expect.arrayContaining(["excel"]),
      RETENTION_DAYS: expect.arrayContaining(["0"]),
    });
    for (let round = 0; allowed.some(([, values]) => round < values.length); round++) {
      const values = Object.fromEntries(allowed.map(([name, values]) => [name, values[round] ?? ""]));
      expect(await refusals(project, today, values)).toEqual({});
    }
  });

  it.each([
    { COMPAT: "spark" },
    { SQL_DIALECT: "spark", CSV_PRESET: "excel", DATE_FOLDER: "yyyyMMdd", QUARTER_STYLE: "label" },
    { OUTPUT_PATH: "a/b", CSV_DELIMITER: ";", CSV_HEADER: "false", BUSINESS_TIME_ZONE: "America/New_York" },
  ])("give the same files with %j", async (env) => {
    const sql = "SELECT '{{ quarter_utc_7 }}' AS q, TIMESTAMP '{{ start_utc }}' AS since, 'a\\\\b' AS text";
    const exportWith = async (version) => {
      const project = await serverProject(env);
      await project.run(version, ["migrate"]);
      await addJobs(project, version, [{ table_name: "report", sql }]);
      await project.run(version, ["1", "2025-01-15"]);
      return project;
    };
    await expectSameFiles(...(await Promise.all([today, old].map(exportWith))));
  });
});
