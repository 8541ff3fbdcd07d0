import { describe, expect, it } from "vitest";
import { createProject } from "../support/project.ts";

const DAY = ["1", "2025-01-15"];
const HEADER = "{# Two lines that\n   print nothing. -#}\n";

const FILES = {
  "macros.sql":
    "{% macro fine(x) %}\n  {{ x }}\n{% endmacro %}\n{% macro bad() %}\n  1 +\n  nope\n{% endmacro %}",
  "part.sql": "-- a part\nnope",
  "layout.sql": "SELECT\n{% block body %}{% endblock %}\nFROM range(1)",
};
const IMPORT = "{% import 'macros.sql' as m %}";

/** A template, less its two first lines, and the place that its error names. `@` is its own file. */
const CASES = {
  plain: ["SELECT 1,\n  nope", "@:4"],
  set_up: ["SET threads = 1; CREATE TEMP TABLE t AS\nSELECT nope;\nFROM t", "@:4"],
  after_loop: ["SELECT\n{% for i in range(9) %}\n  {{ i }},\n{% endfor %}\n  nope", "@:7"],
  in_loop: ["SELECT\n{% for i in range(9) %}\n 1,\n {{ 'nope' if i == 5 else i }},\n{% endfor %} 1", "@:6"],
  joined: ["SELECT {% for i in range(99) -%}\n 100, {% endfor -%}\n\n nope, {# #}\n 2", "@:6"],
  twice: ["SELECT {% if true -%}\n 'nope' AS a, {% endif -%}\n nope", "@:5"],
  macro: [`${IMPORT}SELECT\n{{ m.bad() | trim }}`, "templates/macros.sql:6 (reached from @:4)"],
  argument: [`${IMPORT}SELECT\n{{ m.fine('nope') | indent }}`, "templates/macros.sql:2 (reached from @:4)"],
  after_macro: [`${IMPORT}SELECT\n{{ m.fine(1) }}, nope`, "@:4"],
  captured: ["{% set columns %}\n nope\n{% endset %}SELECT\n{{ columns }}", "@:4"],
  included: ["SELECT\n{% include 'part.sql' %}", "templates/part.sql:2"],
  block: ["{% extends 'layout.sql' %}\n{% block body %}\nnope{% endblock %}", "@:5"],
  syntax: ["SELECT 'ệệ'\n\ta b c", "@:4"],
  unfinished: ["SELECT 1\nWHERE", "@:4"],
  at_run_time: ["SELECT 1 AS n,\nx::INT AS x\nFROM (VALUES ('a')) t(x)", "@:4"],
  first_line: ["SELECT x::INT AS x FROM (VALUES ('a')) t(x)", "@:3"],
  no_table: ["SELECT count(*) AS trips\nFROM nowhere.gold.trips", "@"],
  spark_no_table: ["SELECT 1\nFROM nowhere.gold.trips", "@:4", "spark"],
  spark_refusal: ["-- a note\nSET spark.sql.shuffle.partitions = 1;\nSELECT 1 a\nb c", "@:6", "spark"],
  spark_no_column: ["SELECT a,\n nope FROM (SELECT 1 AS a) t", "@:4", "spark"],
  spark_ambiguous: ["SELECT 1\nFROM range(1) a, range(1) b\nWHERE id > 0", "@:5", "spark"],
  spark_not_grouped: ["SELECT count(*) AS n,\n a FROM (SELECT 1 AS a, 2 AS b) t GROUP BY b", "@:4", "spark"],
  spark_in_loop: [
    "SELECT\n{% for i in range(9) %}\n 1,\n {{ 'reflect' if i == 5 else 'abs' }}(1),\n{% endfor %} 1",
    "@:6",
    "spark",
  ],
  spark_in_macro: [`${IMPORT}SELECT\n{{ m.bad() }}`, "templates/macros.sql:6 (reached from @:4)", "spark"],
  spark_in_view: [
    "SET spark.sql.cbo.enabled = true; CREATE TEMP VIEW v AS\nSELECT nope;\nTABLE v",
    "@:4",
    "spark",
  ],
  spark_statement: [
    "SET spark.sql.cbo.enabled = true;\nSET spark.sql.ansi.enabled = true;\nSELECT 1",
    "@:4",
    "spark",
  ],
  spark_translated: ["SELECT\n\n raise_error('no') AS x", "@", "spark"],
  in_view: [
    "CREATE TEMP VIEW v AS SELECT x::INT AS x FROM (VALUES ('a')) t(x);\nSELECT 1 AS a,\n x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x+x AS b\nFROM v",
    "@",
  ],
  no_position: ["SELECT\nerror('no') AS x", "@"],
  measured: [`${IMPORT}SELECT {{ m.fine(1) | length }},\nnope`, "@"],
};

describe.each(["jinja2", "nunjucks"])("a SQL error in a %s template", (TEMPLATE_LANGUAGE) => {
  async function projectWith(cases, columns = {}) {
    const project = await createProject({ inProcess: true, env: { TEMPLATE_LANGUAGE } });
    for (const [name, source] of Object.entries(FILES)) project.write(`templates/${name}`, source);
    for (const [name, [source, , dialect]] of Object.entries(cases))
      await project.addJob(name, HEADER + source, { options: { dialect }, ...columns });
    return project;
  }
  const placeOf = (message) => message.split(": ")[0];

  it("names the file and the line that printed it, or the file alone", async () => {
    const project = await projectWith(CASES);
    expect((await project.run(DAY)).code).toBe(1);
    const log = await project.log();
    expect(log.map(({ table_name, message }) => [table_name, placeOf(message)])).toEqual(
      Object.entries(CASES).map(([name, [, place]]) => [name, place.replace("@", `templates/${name}.sql`)]),
    );
    expect(log[0]).toMatchObject({ rendered_sql: "SELECT 1,\n  nope", error_code: "Binder" });
    expect(log.find(({ table_name }) => table_name === "spark_refusal").message).toMatch(
      /"b" where the next clause .* Check.*\nLINE 4: b c\n/,
    );
  });

  it("is named and quoted by check and preview in Spark's dialect, also beside a view job's name", async () => {
    const project = await projectWith({
      report: ["SELECT 1 AS one\nFROM lake.mart.ids WHERE nope > 0", "", "spark"],
    });
    await project.addJob("ids", "SELECT 1 AS id", { kind: "view", schema_name: "mart" });
    await project.run(DAY);
    for (const command of [["check"], ["preview", "report", "2025-01-15"]]) {
      const { stdout, stderr } = await project.run(command);
      expect(stdout + stderr).toMatch(
        /templates\/report.sql:4: Unknown column "nope".*\n\s*LINE 2: FROM .* WHERE nope > 0\n/,
      );
    }
  });

  it("is named by check, in a report and in what it waits for, but not in a data check's SQL", async () => {
    const project = await projectWith({ set_up: ["COPY (SELECT 1)\nTO 'a.csv';\n  SELECT nope"] });
    project.write("templates/ready.sql", `${HEADER}SELECT nope`);
    await project.addJob("waits", "SELECT 1", { options: { wait_for: { sql_path: "ready.sql" } } });
    await project.addJob("checked", "SELECT 1 AS n", {
      options: { checks: [{ type: "sql", sql: "SELECT nope FROM result" }] },
    });
    const { stdout } = await project.run(["check"]);
    expect(stdout).toContain("EXECUTE_SQL: templates/set_up.sql:5: Binder Error");
    expect(stdout).toContain("EXECUTE_SQL: templates/ready.sql:3: Binder Error");
    expect(stdout).toContain("CHECK_DATA: Binder Error");
  });
});
