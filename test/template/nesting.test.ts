import { describe, expect, it } from "vitest";
import { failureOf } from "../../jobs/engine/spark/failure.ts";
import { renderTemplate } from "../../jobs/template/render-template.ts";
import { createProject } from "../support/project.ts";

const nested = (open, inner, close, depth = 12_000) => open.repeat(depth) + inner + close.repeat(depth);
const render = (source) => renderTemplate({ path: "/home/deep.sql", home: "/home", source }, {}, "duckdb");

describe.each([
  ["brackets", (depth) => `{{ ${nested("(", "1", ")", depth)} }}`],
  ["lists", (depth) => `{{ ${nested("[", "1", "]", depth)} }}`],
  ["blocks", (depth) => nested("{% if true %}", "1", "{% endif %}", depth)],
  ["operators", (depth) => `{{ ${nested("", "1", " + 1", depth)} }}`],
  ["filters", (depth) => `{{ ${nested("", "1", " | abs", depth)} }}`],
  [
    "values",
    (depth) =>
      `{% set n = namespace(v=1) %}{% for _ in range(${depth}) %}{% set n.v = [n.v] %}{% endfor %}{{ n.v }}`,
  ],
])("a template's %s", (_, source) => {
  it("may nest up to the limit", () => expect(render(source(250))).toContain("1"));
  it("name the limit and the remedy far beyond it", () =>
    expect(() => render(source(50_000))).toThrow(/^deep.sql:1: .*limit of 250 levels; name inner parts/));
});

it.each(["duckdb", "spark"])(
  "SQL that nests too deeply names the limit and the remedy in the %s dialect",
  async (SQL_DIALECT) => {
    const project = await createProject({ inProcess: true, env: { SQL_DIALECT } });
    const queries = [
      `SELECT ${nested("(", "1", ")")}`,
      `SELECT ${nested("abs(", "1", ")")}`,
      `SELECT ${nested("abs(", "1", ")", 1100)}`,
      `SELECT ${nested("CASE WHEN true THEN ", "1", " END")}`,
      `SELECT ${nested("", "1", " + 1")}`,
      nested("SELECT * FROM (", "SELECT 1", ") t", 900),
    ];
    for (const [index, sql] of queries.entries()) await project.addJob(`deep${index}`, sql);
    expect((await project.run(["1", "2025-01-15"])).code).toBe(1);
    expect((await project.log()).map((row) => JSON.stringify(row))).toEqual(
      queries.map(() => expect.stringMatching(/limit of 1000 levels[^]*Compute inner parts/)),
    );
  },
);

it("names the remedy when Spark's own stack overflows", () => {
  const { message } = failureOf("Error running query: java.lang.StackOverflowError", {
    sql: "SELECT 1",
    line: 1,
  });
  expect(message).toMatch(/limit of Spark's stack; compute inner parts/);
});
