import { execFileSync } from "node:child_process";
import nunjucks from "nunjucks";
import { describe, expect, it } from "vitest";
import { renderNunjucks } from "../../jobs/template/nunjucks/render-nunjucks.ts";
import { readTemplate } from "../../jobs/template/read-template.ts";
import { renderTemplate } from "../../jobs/template/render-template.ts";
import { TemplateError } from "../../jobs/template/template-error.ts";
import answers from "./jinja/answers.json" with { type: "json" };
import * as cases from "./jinja/cases.ts";
import { project } from "./project.ts";

const variables = {
  date_str: "2025-01-15",
  job_type: "1",
  day_ranges: [{ day: "14" }, { day: "15" }],
  vars: { name: "O'Neil <&>", xs: ["a", "b"], nothing: null, lanes: [{ id: 1, on: true }, { id: 2 }] },
  period_filter: (alias = "none") => `filter(${alias})`,
  get business_zone() {
    throw new Error("use a named zone");
  },
};

function render(source, files = {}, { renderer = renderNunjucks, dialect = "duckdb", warn } = {}) {
  const template = readTemplate("sql/a.njk", project({ "sql/a.njk": source, ...files }));
  return renderer(template, variables, dialect, { warn });
}

it.each([
  ["{{ day_ranges.length }}", "2"],
  ["{{ job_type === '1' }} {{ job_type === 1 }} {{ job_type == 1 }}", "true false true"],
  ["{{ vars.nothing === null }} {{ vars.nope === undefined }}", "true true"],
  ["{{ vars.xs.join(',') }} {{ date_str.slice(0, 4) }}", "a,b 2025"],
  ["{{ 2.5 | round }} {{ 4 / 2 }}", "3 2"],
  ["{% set n = 0 %}{% for r in day_ranges %}{% set n = n + 1 %}{% endfor %}{{ n }}", "2"],
  ["{{ range.constructor('return typeof process')() }}", "object"],
  ["{% set s = 'n=' ~ vars.nothing %}{{ s if vars.nothing else 'n is null' }}", "n is null"],
  [
    "{{ 'n=' ~ vars.nothing | sql_literal ~ ' is null ' ~ (+1 + -2.5) ~ {a: 'N' ~ 'aN', b: 'NaN'}.a }}",
    "n=NULL is null -1.5NaN",
  ],
  ["{% for x in vars.xs if vars.x or job_type %}{{ x }}{% endfor %}", "ab"],
  [
    "{{ vars.lanes | sort(attribute='id', reverse=true) | join('!', 'id') | replace(r/[!:]/, '&&') }}",
    "2&&1",
  ],
  ["{{ vars.name }}", "O'Neil <&>"],
  [
    "{{ vars.name | sql_literal }} {{ null | sql_literal }} {{ -2.5 | sql_literal }}",
    "'O''Neil <&>' NULL (-2.5)",
  ],
  ["{% macro m() %}it's{% endmacro %}{{ m() | sql_literal }}", "'it''s'"],
  [
    "{{ period_filter('t') }} {{ period_filter(alias='u') }} {{ period_filter() }}",
    "filter(t) filter(u) filter(none)",
  ],
  ["{% if vars.region or vars.more | length %}x{% endif %}{{ vars.region | default('all') | upper }}", "ALL"],
  ["{% macro m(x) %}{{ x if x else 'no' }}{% endmacro %}{{ m(vars.region) }}", "no"],
  ["{{ vars.lanes | selectattr('on') | join(',', 'id') }} {{ vars.lanes[1] | dump }}", '1 {"id":2}'],
  ["{% switch job_type %}{% case '1' %}{% case '2' %}short{% default %}long{% endswitch %}", "short"],
  ["{{ '}}' | replace(r/[}']/g, '%}') }}{# {{ ' #}{% raw %}{{ '{% endraw %}", "%}%}{{ '"],
  ["{% macro m() -%}\n 'undefined' \n{%- endmacro %} a \n{{- m() -}}\n b", " a'undefined'b"],
  ["{% if false %}{{ business_zone }}{% endif %}{% set business_zone = 'UTC' %}{{ business_zone }}", "UTC"],
  [
    "\u00A0{%\u00A0if\u202Fjob_type\u200B%}{{\uFEFFjob_type\u3000~ '\u200B' }}{% endif\u2060%}",
    "\u00A01\u200B",
  ],
])("renders %j", (source, text) => {
  expect(render(source)).toBe(text);
});

it("quotes literals for Spark", () => {
  expect(render("{{ vars.name | sql_literal }}", {}, { dialect: "spark" })).toBe("'O\\'Neil <&>'");
});

it("leaves the caller's values as they were", () => {
  expect(render("{% set _ = vars.xs.push('c') %}{{ vars.xs }}")).toBe("a,b,c");
  expect(variables.vars.xs).toEqual(["a", "b"]);
});

it("gives the text of plain Nunjucks, or an error, for the recorded templates", () => {
  const home = project(cases.files);
  const loader = { getSource: (path) => cases.files[path] && { src: cases.files[path], path } };
  const attempt = (work) => {
    try {
      return work();
    } catch (error) {
      return error;
    }
  };
  let same = 0;
  for (const [source] of [...answers.written, ...answers.random.slice(0, 200)]) {
    const template = { path: `${home}/case.sql`, home, source };
    const ours = attempt(() => renderNunjucks(template, cases.variables, "duckdb"));
    if (ours instanceof TemplateError) continue;
    const plain = new nunjucks.Environment(loader, { autoescape: false });
    // An imported macro sees the job's variables here, as it does globals there.
    for (const [name, value] of Object.entries(structuredClone(cases.variables)))
      plain.addGlobal(name, value);
    if (!source.includes("random")) expect(ours, source).toBe(plain.renderString(source));
    same++;
  }
  expect(same).toBeGreaterThan(100);
});

it.each([
  ["{{ dat_str }}", 'unknown variable "dat_str"; did you mean "date_str"?'],
  ["{{ region }}", 'unknown variable "region"; set it first'],
  ["{{ vars.nmae }}", 'vars has no "nmae"; did you mean "name"?'],
  ["{% for r in day_ranges %}{{ r.dya }}{% endfor %}", 'day_ranges[0] has no "dya"; did you mean "day"?'],
  ["{{ region | upper }}", 'unknown variable "region"'],
  ["{% set x = region | lower %}", 'unknown variable "region"'],
  ["{{ 'a' ~ region }}", 'unknown variable "region"'],
  ["{{ ['a', region].join(',') }}", 'unknown variable "region"'],
  ["{{ vars.rate * 2 }}", 'vars has no "rate"'],
  ["{{ region | sql_literal }}", 'unknown variable "region"'],
  ["{{ period_filter(t) }}", 'unknown variable "t"'],
  ["{% for i in range(count) %}{% endfor %}", 'unknown variable "count"'],
  ["{% set x = 'a' ~ region %}{{ x }}", "{{ x }} uses an undefined value"],
  ["{% macro m(x) %}{{ x | upper }}{% endmacro %}\n{{ m() }}", "{{ x | upper }} uses an undefined value"],
  ["{{ vars.xs[5] }}", "{{ vars.xs[5] }} uses an undefined value"],
  ["{{ vars.nothing }}", "{{ vars.nothing }} is null; for SQL's NULL, add | sql_literal"],
  ["{{ 'm=' ~ vars.nothing }}", "{{ 'm=' ~ vars.nothing }} would print the null"],
  ["{{ vars['nothing'] + 'm' }}", "{{ vars['nothing'] + 'm' }} would print the null"],
  ["IS null {% set m = ['m' ~ vars.nothing, 1] %}{{ m[0] }}", "{{ m[0] }} would print the null"],
  ["{{ 'm=' ~ ('%02d' % 3) }}", "{{ 'm=' ~ ('%02d' % 3) }} would print NaN"],
  ["{{ 'm=' ~ (1 / 0) }}", "{{ 'm=' ~ (1 / 0) }} would print the Infinity"],
  ["{{ 'm' ~ period_filter }}", "{{ 'm' ~ period_filter }} would print the function"],
  ["{{ 'x' ~ vars }}", "{{ 'x' ~ vars }} would print [object Object]"],
  ["{{ vars.lanes | join(',') }}", "{{ vars.lanes | join(',') }} would print [object Object]"],
  ["{{ vars.lanes | join(',', 'idd') }}", 'join: item 1 has no "idd"; did you mean "id"?'],
  ["{{ [1, null] | join(',') }}", "join: item 2 is null"],
  ["{{ [1, null] }}", "{{ [1, null] }} holds a null"],
  ["{{ 0 / 0 }}", "{{ 0 / 0 }} is NaN"],
  ["{{ period_filter }}", "{{ period_filter }} is a function; call it with ()"],
  ["{{ vars }}", "{{ vars }} would print [object Object]"],
  ["{{ period_filter(alais='t') }}", 'unknown argument "alais"; did you mean "alias"?'],
  ["{{ vars.xs | sql_literal }}", "sql_literal takes one value"],
  ["{{ business_zone }}", "use a named zone"],
  ["{{ date_str | uper }}", "filter not found: uper"],
  ["{{ date_str.zfill(2) }}", 'Unable to call `date_str["zfill"]`'],
  ["{% filter uper %}\n{{ 1 }}{% endfilter %}", "filter not found: uper"],
  ["{% if date_str == ‘a’ %}{% endif %}", "‘ is a typographic quote"],
  ["{{ date_str }\nFROM t", "this tag is never closed; end it with }}"],
  ["{{ date_str day }}", "expected variable end"],
  ["{% inclde 'b.sql' %}", "unknown block tag: inclde"],
  ["{% if 1 %}\n{% if 2 %}{% endif %}\n", "this block is never closed; end it with {% endif %}"],
  ["{% include 'b.sql' %}", 'template "b.sql" not found'],
  ["{% include '../.env' %}", '"../.env" is not a template'],
  ["{% include '../.env' ignore missing %}", '"../.env" is not a template'],
  ["{% include 'a.njk' %}", "includes and macros nest over 100 deep"],
  ["{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", "includes and macros nest over 100 deep"],
  ["{{ range(10 ** 12) | length }}", "a list or range grows past the limit"],
  ["{% for a in range(10 ** 6) %}{{ range(10 ** 6).length }}{% endfor %}", "rendering takes over"],
])("gives the file, line and cause for %j", (source, message) => {
  expect(() => render(`SELECT {# a\nb #}\n${source}`, { ".env": "A=1" })).toThrow(`sql/a.njk:3: ${message}`);
});

it("names the line of an elif, and the caller's once a macro has returned", () => {
  expect(() => render("{% if false %}\n{% elif nope() %}{% endif %}")).toThrow("sql/a.njk:2: ");
  expect(() => render("{% macro m() %}\n{{ 1 }}{% endmacro %}\n{{ m().nope() }}")).toThrow("sql/a.njk:3: ");
});

it("warns of a likely typo in a condition, and of a loop over a missing list", () => {
  const warnings = [];
  const source = "{% if job_typ == 1 %}a{% endif %}\n{% if True or optional or vars.nam %}b{% endif %}";
  const loops = "{% for x in vars.ids %}c{% endfor %}{% for x in vars.more | default([]) %}d{% endfor %}";
  expect(render(source + loops, {}, { warn: (warning) => warnings.push(warning) })).toBe("\n");
  expect([...new Set(warnings)]).toEqual([
    'sql/a.njk:1: unknown variable "job_typ"; did you mean "job_type"?',
    'sql/a.njk:2: unknown variable "True"; did you mean "true"?',
    'sql/a.njk:2: vars has no "nam"; did you mean "name"?',
    expect.stringContaining('sql/a.njk:2: vars has no "ids"'),
  ]);
});

function warningsOf(source, renderer) {
  const warnings = new Set();
  render(source, {}, { renderer, warn: (warning) => warnings.add(warning) });
  return [...warnings];
}

it.each([
  ["{% if vars.nmae %}{% endif %}", "name"],
  ["{% if vars.names %}{% endif %}", "name"],
  ["{% if vars['Name'] %}{% endif %}", "name"],
  ["{% if name %}{% endif %}", "vars.name"],
  ["{% set n = vars.nmae %}{% if n %}{% endif %}", "name"],
  ["{{ day_ranges | selectattr('dya') | length }}", "day"],
  [
    "{% if vars.region or vars.to %}{% endif %}{% for l in vars.lanes %}{{ 1 if l.on }}{% endfor %}",
    undefined,
  ],
])("tells a mistyped key from an optional one in %j", (source, meant) => {
  expect(warningsOf(source)).toEqual(meant ? [expect.stringContaining(`did you mean "${meant}"?`)] : []);
});

it.each([
  "{{ vars.lanes | selectattr('id', 'equalto', 1) | length }}",
  "{{ vars.lanes | rejectattr('id', 'odd') | length }}",
  "{{ vars.lanes | join(',', attribute='id') }}",
  "{{ 2.55 | round(precision=1) }}",
  "{% for r in vars.lanes if r.id > 1 %}{% endfor %}",
  "{{ vars.xs[1:] }}",
  "{{ vars.xs | map('upper') }}",
  "{% for k, v in vars.items() %}{% endfor %}",
  "{% set ns = namespace(n=1) %}",
  "{% with a = 1 %}{% endwith %}",
])("refuses Jinja2's %j and names the option", (source) => {
  expect(() => render(source)).toThrow(/^sql\/a.njk:1: .*set options.template_language to "jinja2"$/);
});

it.each([
  ["a && b", 'unexpected "&&"; write "and"'],
  ["a || b", 'unexpected "||"; write "or"'],
  ["!a", 'unexpected "!"; write "not"'],
  ["a ? b : c", 'unexpected "?"; write "a if condition else b"'],
])("gives the words for %j in both languages", (condition, message) => {
  for (const renderer of [renderNunjucks, renderTemplate])
    expect(() => render(`{% if ${condition} %}{% endif %}`, {}, { renderer })).toThrow(`:1: ${message}`);
});

describe("other files", () => {
  it("looks beside the including file, then in home, then in its templates", () => {
    const files = {
      "sql/1.sql": "beside",
      "1.sql": "-",
      "2.sql": Buffer.from("\uFEFFhôme\r\n", "utf16le"),
      "templates/2.sql": "-",
      "templates/lib/3.sql": "{% include '1.sql' %}",
      "templates/lib/1.sql": "nested",
    };
    const source = "{% include './1.sql' %} {% include '2.sql' %}{% include 'lib/3.sql' %}";
    expect(render(`${source}{% include 'no.sql' ignore missing %}`, files)).toBe("beside hôme\nnested");
  });

  it("extends a layout and imports macros", () => {
    const files = {
      "layout.sql": "[{% block body %}base{% endblock %}]",
      "m.sql": "{% macro f() %}{{ date_str }}{{ caller() }}{% endmacro %}",
    };
    const body = "{% from 'm.sql' import f %}{{ super() }} {% call f() %}!{% endcall %}";
    expect(render(`{% extends 'layout.sql' %}{% block body %}${body}{% endblock %}`, files)).toBe(
      "[base 2025-01-15!]",
    );
  });

  it.each([
    ["{% include 'b.sql' %}", "\n{{ nope }}", 'unknown variable "nope"'],
    ["{% include 'b.sql' %}", "\n{{ 1 2 }}", "expected variable end"],
    ["{% include 'b.sql' ignore missing %}", "\n{% include 'c.sql' %}", 'template "c.sql" not found'],
    ["{% import 'b.sql' as b %}{{ b.m() }}", "{% macro m() %}\n{{ nope }}{% endmacro %}", "unknown variable"],
  ])("names both files for %j with %j", (source, other, finding) => {
    expect(() => render(`\n\n${source}`, { "b.sql": other })).toThrow(
      new RegExp(`^b.sql:2: ${finding}.* \\(reached from sql/a.njk:3\\)$`),
    );
  });
});

describe("a Jinja2 template", () => {
  it.each([
    "{{ day_ranges.length }}",
    "{{ job_type === '1' }}",
    "{{ job_type !== '1' }}",
    "{% if vars.nothing == null %}{% endif %}",
    "{{ vars.xs.join(',') }}",
    "{{ date_str.slice(0, 4) }}",
    "{{ vars | dump }}",
    "{% switch job_type %}{% endswitch %}",
    "{% for key, value in vars %}{% endfor %}",
  ])("is told of the option for %j", (source) => {
    expect(() => render(source, {}, { renderer: renderTemplate })).toThrow(
      /^sql\/a.njk:1: .*set options.template_language to "nunjucks"$/,
    );
  });

  it.each([
    ["{{ job_type == 1 }}", "False", 1],
    ["{{ job_type in [1, 2] }}", "False", 1],
    ["{{ job_type == '1' and job_type | int == 1 and job_type in [1, '1'] }}", "True", 0],
    ["{% set n = 0 %}{% for x in [7] %}{% set n = n + 1 %}{% endfor %}{{ n }}", "0", 1],
    [
      "{% set f = 0 %}{% for i in [1, 2] %}{% if i == 2 %}{% set f = 1 %}{% endif %}{% endfor %}{{ f }}",
      "0",
      1,
    ],
    [
      "{% for i in [1] %}{% for j in [1] %}{% set f %}a{% endset %}{% endfor %}{% endfor %}{{ f is defined }}",
      "False",
      1,
    ],
    ["{% set f = 0 %}{% for i in [1, 2] %}{{ f }}{% set f = i %}{{ f }}{% endfor %}", "0102", 0],
    ["{% for i in [1] %}{% set f = 1 %}{% endfor %}{% set f = 2 %}{{ f }}", "2", 0],
    ["{% for i in [1] %}{% set f = 1 %}{% endfor %}{% for f in [2] %}{{ f }}{% endfor %}", "2", 0],
    ["{% for n in [7] %}{% set n = n + 1 %}{{ n }}{% endfor %}", "8", 0],
  ])("keeps its meaning in %j, with a warning where Nunjucks differs", (source, text, count) => {
    const warnings = [];
    const warn = (warning) => warnings.push(warning);
    expect(render(source, {}, { renderer: renderTemplate, warn })).toBe(text);
    expect(warnings).toEqual(Array(count).fill(expect.stringMatching(/^sql\/a.njk:1: .*template_language/)));
  });

  it("is told that a bare name is in vars", () => {
    expect(() => warningsOf("{% if name %}{% endif %}", renderTemplate)).toThrow('did you mean "vars.name"?');
  });

  it("may still write elseif", () => {
    expect(render("{% if 0 %}a{% elseif 1 %}b{% endif %}", {}, { renderer: renderTemplate })).toBe("b");
  });

  it("does not load Nunjucks", () => {
    const script = `import { createRequire } from "node:module";
      const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes("nunjucks"));
      await import("./dist/jobs/job-kind/render-job.js");
      const before = isLoaded();
      await import("./dist/jobs/template/nunjucks/render-nunjucks.js");
      console.log(before, isLoaded());`;
    const output = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
      encoding: "utf8",
    });
    expect(output).toBe("false true\n");
  });
});
