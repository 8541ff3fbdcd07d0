import fc from "fast-check";
import { LosslessNumber } from "lossless-json";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { jobOf } from "../../jobs/job-db/job-table.ts";
import { jobsFileText, parseJobsFile } from "../../jobs/project/edit-jobs/jobs-file.ts";
import { createProject, emptyHome } from "../support/project.ts";

const OWN_COLUMNS = `ALTER TABLE etl_job ADD cost_centre text, ADD budget numeric, ADD big bigint, ADD due date, ADD seen timestamptz,
  ADD tags text[], ADD extra jsonb, ADD team text DEFAULT 'finance', ADD "Odd ""name""" float8,
  ADD shout text GENERATED ALWAYS AS (upper(table_name)) STORED`;

async function newProject() {
  const project = await createProject({ inProcess: true });
  await project.query(OWN_COLUMNS);
  project.write("templates/a.sql", "SELECT 1 AS n");
  return {
    ...project,
    /** As text, so that no digit is lost on the way here. */
    rows: async (without = []) =>
      (
        await project.query("SELECT (to_jsonb(j) - $1::text[])::text AS row FROM etl_job j ORDER BY id", [
          without,
        ])
      ).map(({ row }) => row),
    exported: async () => (await project.succeed(["jobs", "export"])).stdout,
    apply(content, ...flags) {
      project.write("jobs.yaml", content);
      return project.run(["jobs", "apply", "jobs.yaml", ...flags]);
    },
  };
}

async function usedProject() {
  const project = await newProject();
  await project.query(`
    INSERT INTO etl_job (job_type, table_name, sql_path, description, cost_centre, budget, big, due, seen, tags, extra, team, "Odd ""name""")
    VALUES (1, '007', 'a.sql', E'Hà Nội\\r\\n # two ', '007', 12345678901234567890.10, 9007199254740993, '2025-01-15',
            '2025-01-15 10:00:00.123456+07', '{no,1e3,NULL}', '{"n": 1.50, "big": 123456789012345678901, "t": "null"}', NULL, 0.1);
    INSERT INTO etl_job (job_type, table_name, sql_path, description, is_active, depends_on, options) VALUES
      (3, 'no', 'a.sql', '', false, NULL, '{}'), (3, 'no', 'a.sql', NULL, true, '{007}', '{"vars": {"on": "2025-01-15"}}')`);
  return project;
}

const AUTOMATIC = ["id", "created_at", "updated_at"];

it("export then apply changes nothing, and gives another database the same values", async () => {
  const [project, other] = [await usedProject(), await newProject()];
  const [before, file] = [await project.rows(), await project.exported()];
  expect((await project.apply(file, "--prune")).stdout).toBe("0 added, 0 changed, 0 removed, 3 unchanged.\n");
  expect(await project.rows()).toEqual(before);
  expect((await other.apply(file)).code).toBe(0);
  expect(await other.rows(AUTOMATIC)).toEqual(await project.rows(AUTOMATIC));
  expect(parse(file, { version: "1.1" }).jobs[0]).toMatchObject({
    table_name: "007",
    due: "2025-01-15",
    tags: ["no", "1e3", null],
  });
});

it("reads the same jobs from a file with a BOM, CRLF or in UTF-16", async () => {
  const file = await (await usedProject()).exported();
  const windows = `\uFEFF${file.replaceAll("\n", "\r\n")}`;
  const read = (bytes) => parseJobsFile(bytes, "jobs.yaml");
  const utf16 = () => Buffer.from(windows, "utf16le");
  for (const bytes of [Buffer.from(windows), utf16(), utf16().swap16(), utf16().subarray(2)])
    expect(read(bytes)).toEqual(read(Buffer.from(file)));
  expect(() => read(Buffer.from(file, "latin1"))).toThrow(/jobs.yaml:\d+: not valid UTF-8/);
});

it("takes an export that is cut off anywhere for no list of jobs", async () => {
  const bytes = Buffer.from((await (await usedProject()).exported()).trimEnd());
  for (let length = 0; length < bytes.length; length++)
    expect(() => parseJobsFile(bytes.subarray(0, length), "jobs.yaml")).toThrow(
      /is empty|is cut off|not valid UTF-8/,
    );
});

it("writes any text and any number so that it reads back the same", () => {
  const awkward = [
    "007",
    "no",
    "null",
    "~",
    "1e3",
    "0x1F",
    ".5",
    "<<",
    " ",
    "\n",
    "\r",
    "\t",
    "\uFEFF",
    "\u0085",
    "\u2028",
    "#",
    ": ",
    "- ",
    "---",
    "'",
    '"',
    "\\",
    "\x1A",
    "😀",
  ];
  const text = fc.string({
    unit: fc.oneof(fc.constantFrom(...awkward), fc.string({ minLength: 1, maxLength: 1 })),
  });
  const number = fc
    .tuple(fc.bigInt(), fc.constantFrom("", ".0", ".50"))
    .map((parts) => new LosslessNumber(parts.join("")));
  const value = fc.oneof(text, number, fc.boolean(), fc.constant(null));
  const columns = ["table_name", "job_type", "extra"].map((name) => ({ name }));
  fc.assert(
    fc.property(fc.dictionary(text, fc.oneof(value, fc.array(value)), { noNullPrototype: true }), (extra) => {
      const values = { table_name: "a", job_type: "day", extra };
      const file = jobsFileText({ columns, rows: [{ values, job: jobOf(values) }] });
      expect(parseJobsFile(Buffer.from(file), "jobs.yaml")).toEqual([values]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

it("applies a file written by hand: defaults for what it leaves out, but a user's columns stay", async () => {
  const project = await usedProject();
  const file = `jobs:
  - { table_name: a, job_type: week, depends_on: 007, cost_centre: 1e3, budget: 1.50 }
  - { table_name: 007, job_type: 1, sql_path: a.sql }
  - { table_name: no, job_type: month, sql_path: a.sql }`;
  const before = await project.rows();
  const { stdout } = await project.apply(file, "--prune", "--dry-run");
  expect(stdout).toMatch(
    /Would add a\.\nWould change job 1, 007:[^]*Would remove job 2, no\.\n1 added, 2 changed, 1 removed/,
  );
  expect(await project.rows()).toEqual(before);

  expect((await project.apply(file)).stdout).toContain(
    "Not in the file, and kept (--prune removes them): no",
  );
  await project.apply(file, "--prune");
  expect(
    await project.query(
      "SELECT id, job_type, description, depends_on, options, cost_centre, budget, team FROM etl_job ORDER BY id",
    ),
  ).toMatchObject([
    { id: 1, job_type: 1, description: null, cost_centre: "007", team: null },
    { id: 3, depends_on: null, options: null },
    { id: 4, depends_on: ["007"], cost_centre: "1e3", budget: "1.50", team: "finance" },
  ]);
});

it("changes nothing if any part of a file is wrong, or the database refuses its last row", async () => {
  const project = await usedProject();
  await project.query("ALTER TABLE etl_job ADD CHECK (team <> 'nobody')");
  const before = await project.rows();
  const fine = "jobs:\n- {table_name: 007, job_type: day, sql_path: a.sql}\n";
  const second = (rest) => `${fine}- {table_name: a, job_type: day, ${rest}}`;
  for (const [file, message] of [
    ["", /is empty/],
    ["jobs:", /has no list/],
    ["jobs: []", /would remove 3 of the 3 job.*--yes/],
    [`${fine}- table_name: a`, /lacks a table_name or a job_type in job 2/],
    [`${fine}---\n${fine}`, /second document starts at line 3; remove the "---"/],
    [second("is_active: "), /a: is_active cannot be left empty/],
    [`${fine}- {table_name: , job_type: day}`, /entry 2: table_name cannot be left empty/],
    [second("kind: a, kind: b"), /not valid YAML.*line 3/],
    [second("options: {formt: 1}, depends_on: [x]"), /a: depends_on names "x".*\n.*a: options.formt/],
    [`${fine}- table_name: a\n  job_type:\u00A0day`, /non-breaking space/],
    [second("teem: x"), /did you mean "team"/],
    [second("due: soon"), /a: due does not fit/],
    [second("description: {a: b}"), /takes one value/],
    [`${second("")}\n- {table_name: a, job_type: 1}`, /would share its folder/],
  ]) {
    expect(await project.apply(file, "--prune"), file).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  }
  expect(await project.apply(second("team: nobody"), "--prune", "--yes")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/nothing was changed.*check constraint/),
  });
  expect(await project.rows()).toEqual(before);
});

it("does not rename a job whose accents an editor has decomposed", async () => {
  const project = await newProject();
  await project.addJob("báo_cáo", "SELECT 1", { sql_path: "a.sql" });
  expect((await project.apply((await project.exported()).normalize("NFD"))).stdout).toContain("1 unchanged");
});

it("reads a file from standard input", async () => {
  const { child, done } = (await newProject()).start(["jobs", "apply", "-"]);
  child.stdin.end("jobs: [{ table_name: a, job_type: day }]");
  expect(await done).toMatchObject({ code: 0, stdout: expect.stringContaining("1 added") });
});

it("moves a pipeline from the embedded database to an empty PostgreSQL", async () => {
  const embedded = emptyHome({}, { inProcess: true });
  await embedded.succeed(["init", "--example", "energy"]);
  await embedded.succeed(["jobs", "set", "energy_daily", "options.csv.delimiter=;"]);
  const { stdout: file } = await embedded.succeed(["jobs", "export"]);
  embedded.write("jobs.yaml", file);

  const { env } = await createProject({ migrated: false });
  const onServer = (...args) => embedded.succeed(args, { ...env, DAYBOOK_HOME: embedded.home });
  expect((await onServer("jobs", "apply", "jobs.yaml")).stdout).toContain("7 added");
  expect((await onServer("jobs", "export")).stdout).toBe(file);

  embedded.write("jobs.yaml", "jobs: []");
  expect((await embedded.succeed(["jobs", "apply", "jobs.yaml", "--prune", "--yes"])).stdout).toContain(
    "7 removed",
  );
});

it("takes over no job of another type, unless the file holds all the jobs", async () => {
  const project = await newProject();
  const apply = (type, ...flags) => project.apply(`jobs: [{ table_name: a, job_type: ${type} }]`, ...flags);
  await project.succeed(["jobs", "add", "day", "a", "--options", '{"format": "parquet"}']);
  for (const type of ["month", "week"]) {
    const before = await project.rows();
    expect((await apply(type)).stdout).toContain("1 added, 0 changed");
    expect((await project.rows()).slice(0, -1)).toEqual(before);
  }
  expect((await apply("year", "--prune", "--yes")).stdout).toContain("0 added, 1 changed, 2 removed");
});

it("refuses an entry that fits two jobs equally", async () => {
  const project = await newProject();
  for (const sql_path of ["b.sql", "c.sql"])
    await project.addJob("a", undefined, { sql_path, is_active: false });
  expect(await project.apply("jobs: [{ table_name: a, job_type: day, is_active: false }]")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("could be job 1 or job 2"),
  });
  expect((await project.apply(await project.exported())).stdout).toContain("2 unchanged");
});

it("finds in a dry run that a new job lacks a column that the table demands", async () => {
  const project = await newProject();
  await project.query("ALTER TABLE etl_job ALTER cost_centre SET NOT NULL, ALTER team SET NOT NULL");
  const tried = (rest) => project.apply(`jobs: [{ table_name: a, job_type: day, ${rest} }]`, "--dry-run");
  expect((await tried("")).stderr).toContain("a: cost_centre cannot be left empty");
  expect((await tried("cost_centre: x")).code).toBe(0);
});

it.each(["|", ">", "!", "&x", ",", "*.csv", "%Y", "a: b", "{table}", "{table}_x", "{date:yyyy}", "{{ x }}"])(
  "asks for quotes around %s",
  (value) => {
    const read = (text) =>
      parseJobsFile(Buffer.from(`jobs:\n- table_name: a\n  x: ${text}\n  job_type: day\n`), "f");
    expect(() => read(value)).toThrow(/line 3[^]*put it in quotes/);
    expect(read(`"${value}"`)[0].x).toBe(value);
  },
);
