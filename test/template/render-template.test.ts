import { describe, expect, it } from "vitest";
import { LIMITS } from "../../jobs/template/limits.ts";
import { readTemplate } from "../../jobs/template/read-template.ts";
import { renderTemplate } from "../../jobs/template/render-template.ts";
import { project } from "./project.ts";

const variables = {
  day_utc_7: "05",
  vars: { name: "O'Neil \\", rate: 0.5, count: 2, codes: ["a"] },
  period_filter: (alias = "none") => `filter(${alias})`,
  get day_ranges() {
    throw new Error("use start_utc in this zone");
  },
};

function render(source, files = {}, dialect = "duckdb", given = variables) {
  return renderTemplate(
    readTemplate("sql/a.sql", project({ "sql/a.sql": source, ...files })),
    given,
    dialect,
  );
}

describe("variables", () => {
  it("reads whole JSON numbers as ints and others as floats", () => {
    expect(render("{{ vars.count }} {{ vars.count * vars.rate }}")).toBe("2 1.0");
  });

  it("refuses a JSON number that has lost digits", () => {
    expect(() => render("{{ vars }}", {}, "duckdb", { vars: { id: 2 ** 60 } })).toThrow(
      "vars.id is too large",
    );
  });

  it("calls a function with a plain, a named or no argument", () => {
    expect(render("{{ period_filter('t') }} {{ period_filter(alias='u') }} {{ period_filter() }}")).toBe(
      "filter(t) filter(u) filter(none)",
    );
  });

  it("leaves the caller's values as they were", () => {
    expect(render("{% do vars.codes.append('b') %}{{ vars.codes }}")).toBe("['a', 'b']");
    expect(variables.vars.codes).toEqual(["a"]);
  });

  it("quotes literals for the dialect", () => {
    expect(render("{{ vars.name | sql_literal }}")).toBe("'O''Neil \\'");
    expect(render("{{ vars.name | sql_literal }}", {}, "spark")).toBe("'O\\'Neil \\\\'");
    expect(render("{{ [1, -2.5, none, true, '01'] | map('sql_literal') | join(' ') }}")).toBe(
      "1 (-2.5) NULL TRUE '01'",
    );
  });
});

it("reads pasted spaces inside tags as clean ones, and keeps them in text and strings", () => {
  expect(
    render(
      "\u00A0{%\u00A0if\u202Fday_utc_7\u200D\u200B%}{{\uFEFFday_utc_7\u3000~ '\u200B' }}{% endif\u2060%}",
    ),
  ).toBe("\u00A005\u200B");
});

describe("other files", () => {
  it("looks beside the including file, then in home, then in its templates", () => {
    const files = {
      "sql/1.sql": "beside",
      "1.sql": "-",
      "2.sql": "home",
      "templates/2.sql": "-",
      "templates/lib/3.sql": "{% include '4.sql' %}",
      "templates/lib/4.sql": "nested",
      "sql/4.sql": "-",
    };
    expect(render("{% include '1.sql' %} {% include '2.sql' %} {% include 'lib/3.sql' %}", files)).toBe(
      "beside home nested",
    );
  });

  it("shows imported macros the functions, but variables only with context", () => {
    const files = { "m.sql": "{% macro f() %}{{ period_filter() }}\n{{ day_utc_7 }}{% endmacro %}" };
    expect(render("{% import 'm.sql' as m with context %}{{ m.f() }}", files)).toBe("filter(none)\n05");
    expect(() => render("{% import 'm.sql' as m %}\n\n{{ m.f() }}", files)).toThrow(
      'm.sql:2: unknown variable "day_utc_7"; pass it as an argument, or add "with context" to the import (reached from sql/a.sql:3)',
    );
  });

  it("does not ignore a file that an optional include lacks", () => {
    expect(() =>
      render("{% include 'b.sql' ignore missing %}", { "b.sql": "{% include 'c.sql' %}" }),
    ).toThrow('b.sql:1: template "c.sql" not found');
  });
});

it.each([
  ["{{ dya_utc_7 }}", 'unknown variable "dya_utc_7"; did you mean "day_utc_7"?'],
  ["{% if dya_utc_7 == '01' %}{% endif %}", 'unknown variable "dya_utc_7"'],
  ["{{ period_filter(t) }}", 'unknown variable "t"'],
  ["{{ vars.nmae }}", 'this dict has no "nmae"; did you mean "name"?'],
  ["{% for r in day_ranges %}{% endfor %}", "use start_utc in this zone"],
  ["{{ day_ranges | default([]) }}", "use start_utc in this zone"],
  ["{{ day_utc_7 + 1 }}", "cannot apply + to str and int; convert text with | int"],
  ["{{ day_utc_7 | uper }}", 'unknown filter "uper"; did you mean "upper"?'],
  ["{{ period_filter }}", "cannot print a function (period_filter); call it with ()"],
  ["{{ period_filter(alais='t') }}", 'unknown argument "alais"; did you mean "alias"?'],
  ["{{ vars.codes | map('upper') }}", "cannot print a generator; add | join"],
  ["{{ vars.codes | sql_literal }}", "sql_literal takes one value"],
  ["{{ ‘a’ }}", "‘ is a typographic quote"],
  ["{{ day_utc_7 }\nFROM t", 'unexpected "}"; close this tag with }}'],
  ["{{ day_utc_7 day }}", 'expected }}, found "day"'],
  ["{% if 1 %}\n{% if 2 %}{% endif %}\n{% else %}", "this block is never closed; end it with {% endif %}"],
  ["{% for x in [] %}{% endif %}", 'unexpected tag "endif"; the open block ends with {% endfor %}'],
  ["{% inclde 'b.sql' %}", 'unexpected tag "inclde"; did you mean "include"?'],
  ["{% include '../.env' %}", '"../.env" is not a template'],
  ["{% import '../.env' as e %}", '"../.env" is not a template'],
])("gives the file, line and cause for %j", (source, message) => {
  expect(() => render(`SELECT {# a\nb #}\n${source}`, { ".env": "A=1" })).toThrow(`sql/a.sql:3: ${message}`);
});

describe("limits", () => {
  it.each([
    ["{% include 'a.sql' %}", "nest over 100 deep"],
    ["{% extends 'a.sql' %}", "nest over 100 deep"],
    ["{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", "nest over 100 deep"],
    ["{% for a in range(10 ** 5) %}{% for b in range(10 ** 5) %}{% endfor %}{% endfor %}", "steps"],
    ["{% macro m(n) %}{{ m(n - 1) ~ m(n - 1) if n }}{% endmacro %}{{ m(60) }}", "steps"],
    ["{% for a in range(10 ** 5) %}{{ 'x' * 1000 }}{% endfor %}", "characters"],
    [
      "{% set n = namespace(s='x') %}{% for a in range(99) %}{% set n.s = n.s ~ n.s %}{% endfor %}",
      "characters",
    ],
    ["{{ range(10 ** 5) | map('center', 10 ** 7) | list | length }}", "steps"],
    ["{{ 'x'.zfill(10 ** 12) }}", "characters"],
    ["{{ range(10 ** 12) | length }}", "items"],
    ["{% set l = [1] %}{% for x in l %}{% do l.extend(l) %}{% endfor %}", "items"],
    ["{{ 9 ** (9 ** 9) }}", "digits"],
  ])("stops %j", (source, limit) => {
    expect(() => render(source)).toThrow(new RegExp(`^sql/a.sql:1: .*${limit}`));
  });

  it("allows a term for every hour of ten years, and a template of the largest size", () => {
    const terms = render(
      "{% for h in range(87600) %}h = '{{ '%02d' % h }}'{{ ' OR ' if not loop.last }}{% endfor %}",
    );
    expect(terms.split(" OR ")).toHaveLength(87600);
    expect(render("x".repeat(LIMITS.templateBytes))).toHaveLength(LIMITS.templateBytes);
  });
});
