import { describe, expect, it } from "vitest";
import { periodOf } from "../../jobs/calendar/period.ts";
import { renderSlices } from "../../jobs/load/render-load.ts";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { quotedLineIn } from "../../jobs/sql/quoted-line.ts";
import { quoteFailingLine } from "../../jobs/sql/script.ts";
import { createLake, IN_RANGE } from "../load/lake.ts";
import { createProject } from "../support/project.ts";
import { project as homeWith } from "./project.ts";

const DAY = ["1", "2025-01-15"];
const NUNJUCKS = { template_language: "nunjucks" };

it("a job's language is its option, or else the setting, also for what it waits for", async () => {
  const project = await createProject({ inProcess: true });
  const sql = "SELECT {{ 2.5 | round }} AS n";
  project.write("templates/ready.njk", "SELECT 1 WHERE {{ day_ranges.length }} = 2");
  await project.addJob("plain", sql);
  await project.addJob("jinja", sql, { options: { template_language: "jinja2" } });
  await project.addJob("nunjucks", sql, { options: { ...NUNJUCKS, wait_for: { sql_path: "ready.njk" } } });
  const reports = () => ["plain", "jinja", "nunjucks"].map((name) => project.report(name));

  await project.succeed(DAY);
  expect(reports()).toEqual(["n\n2.0\n", "n\n2.0\n", "n\n3\n"]);
  await project.succeed(DAY, { TEMPLATE_LANGUAGE: "nunjucks" });
  expect(reports()).toEqual(["n\n3\n", "n\n2.0\n", "n\n3\n"]);
  // The first of a month begins in the month before in UTC, which warns only a template that uses `month`.
  await project.succeed(["1", "2025-02-01"]);
  expect((await project.log()).map(({ error_level }) => error_level)).toEqual(Array(9).fill("INFO"));
});

it("check warns of a .njk file that is read as Jinja2, unless the job asks for that", async () => {
  const project = await createProject({ inProcess: true });
  await project.addJob("own", "SELECT {{ day_ranges.length }}", { sql_path: "own.njk" });
  await project.addJob("includes", "{% include 'part.njk' %}");
  await project.addJob("meant", "SELECT 1", {
    sql_path: "part.njk",
    options: { template_language: "jinja2" },
  });
  await project.addJob("right", undefined, { sql_path: "own.njk", options: NUNJUCKS });
  await project.addJob("typo", "SELECT 1", { options: { template_language: "nunjuks" } });
  const { stdout } = await project.run(["check"]);
  expect(stdout.match(/warning: .*/g)).toEqual(
    ["own", "part"].map((name) =>
      expect.stringMatching(`templates/${name}.njk is read as Jinja2.*template_language`),
    ),
  );
  expect(stdout).toMatch(/ok +right/);
  expect(stdout).toContain('did you mean "nunjucks"');
});

it.each(["jinja2", "nunjucks"])(
  "check warns of a mistyped key behind is defined, in %s",
  async (template_language) => {
    const project = await createProject({ inProcess: true });
    const sql = "SELECT 1\n{% if vars.regoin is defined or vars.max_id is defined %}WHERE false{% endif %}";
    await project.addJob("a", sql, { options: { template_language, vars: { region: "north", min_id: 1 } } });
    const { stdout } = await project.run(["check"]);
    expect(stdout.match(/warning: .*/g)).toEqual([
      expect.stringContaining('templates/a.sql:2: vars has no "regoin"; did you mean "region"?'),
    ]);
  },
);

it("a load of several ranges in one query names the line within the failing one", async () => {
  const home = homeWith({
    "a.sql": "{# a\n#}-- b\nSELECT 1,\n{% if start_utc > '2025-02' %}\n nope\n{% else %}\n2{% endif %}",
  });
  const attempt = {
    job: { sqlPath: "a.sql" },
    period: periodOf(1, "2025-01-15", "UTC"),
    run: { now: new Date(), settings: loadSettings({ DAYBOOK_HOME: home }) },
    notes: { warnings: [] },
  };
  const slices = ["01", "03"].map((month) => ({
    start: `2025-${month}-01 00:00:00`,
    end: `2025-${month}-02 00:00:00`,
  }));
  const { sql, source } = await renderSlices(slices, (slice) => slice, undefined, {}, attempt);
  const quoted = quotedLineIn(quoteFailingLine({ sql, line: 1 }, sql.indexOf("nope")));
  expect(source.placeOf(quoted)).toBe("a.sql:5");
});

describe("a load", () => {
  const SOURCE = "read_csv('in.csv', types = {ts: 'TIMESTAMP', amount: 'VARCHAR'})";
  const ROWS = "id,ts,amount\n1,2025-01-10 01:00:00,5\n";

  it("runs again when the language changes, though the SQL is the same", async () => {
    const lake = await createLake({ inProcess: true });
    lake.write("in.csv", ROWS);
    await lake.add("facts", `FROM ${SOURCE.replace("in.csv", `${lake.home}/in.csv`)}`, {
      strategy: "overwrite",
    });
    const states = [];
    for (const TEMPLATE_LANGUAGE of ["jinja2", "jinja2", "nunjucks", "nunjucks"]) {
      await lake.succeed(["load"], { TEMPLATE_LANGUAGE });
      states.push((await lake.log()).at(-1).message.includes("neither its sources nor the job have changed"));
    }
    expect(states).toEqual([false, true, false, true]);
  });

  it("in Nunjucks needs a start only if it uses day_ranges", async () => {
    const lake = await createLake();
    lake.write("in.csv", ROWS);
    const sql = `FROM ${SOURCE} WHERE ${IN_RANGE} AND {{ changed_keys("id") }}`;
    const options = { ...NUNJUCKS, time_column: "ts", strategy: "replace-range" };
    await lake.add("open", `{% if false %}{{ day_ranges }}{% endif %}${sql}`, options);
    await lake.add("listed", `${sql} AND {{ day_ranges.length }} > 0`, options);
    const { open, listed } = await lake.tryLoad();
    expect(open.status).toBe("success");
    expect(await lake.shown("open")).toBe("1:5");
    expect(listed.message).toContain("earliest_start");
  });

  it.each(["jinja2", "nunjucks"])(
    "names the line of a SQL error in %s, as does a view",
    async (template_language) => {
      const lake = await createLake();
      lake.write("in.csv", `${ROWS}2,2025-01-11 01:00:00,five\n`);
      const sql = (column) =>
        `{# a\n#}-- b\nSELECT id, ts,\n  ${column} AS amount\nFROM ${SOURCE} WHERE ${IN_RANGE}`;
      const options = { template_language, time_column: "ts", strategy: "replace-range" };
      await lake.add("unbound", sql("nope"), options);
      await lake.add("cast", sql("amount::INT"), options);
      await lake.add("filter", `${sql("amount")}\nAND amount::INT > 0`, options);
      await lake.add("view", sql("nope"), { template_language }, { kind: "view" });
      const entries = Object.values(await lake.tryLoad());
      expect(entries.map(({ message }) => message.split(": ")[0]).sort()).toEqual(
        ["cast.sql:4", "filter.sql:6", "unbound.sql:4", "view.sql:4"].map((place) => `templates/${place}`),
      );
    },
  );
});
