import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import { createProject, emptyHome } from "../support/project.ts";

const DAY = ["1", "2025-01-15"];

describe("a new project", () => {
  it("exports a sample of every job type, for the README's date and for yesterday", async () => {
    const home = emptyHome({}, { inProcess: true });
    const { code, stdout, stderr } = await home.start(DAY).done;
    expect(code).toBe(0);
    expect(stderr.split("\n")[0]).toMatch(/database PGlite .*, store folder .*, engine duckdb, COMPAT=none$/);
    expect(stderr).toContain("generated");
    expect(stdout).toMatch(
      /daily_revenue_by_station +2025-01-15 +success +4 +\d+ B .* \.daybook\/bucket\/exports\//,
    );

    for (const type of ["day", "week", "month", "quarter", "year"]) await home.succeed([type]);
    const files = home.files(".daybook/export").filter((path) => path.endsWith(".csv"));
    expect(files).toHaveLength(8);
  });

  it("stays empty after init, until a job is added", async () => {
    const home = emptyHome({}, { inProcess: true });
    await home.succeed(["init"]);
    expect((await home.succeed(DAY)).stderr).toContain("there is no active day job");
    home.write("templates/my_report.sql", "SELECT 1 AS n");
    await home.succeed(["jobs", "add", "day", "my_report"]);
    await home.succeed(DAY);
    expect(home.files(".daybook/export")).toEqual([
      "my_report/2025-01-15/_SUCCESS",
      "my_report/2025-01-15/my_report.csv",
    ]);
    expect(home.read("config/.env.example")).toContain("PG_HOST");
  });
});

describe("the command line", () => {
  const commands = readdirSync(join(PACKAGE_ROOT, "jobs/cli/commands")).map((file) =>
    file.replace(".ts", ""),
  );

  const ofJobs = ["add", "list", "show", "set", "enable", "disable", "remove", "export", "apply"];

  it.each([...commands, ...ofJobs.map((name) => `jobs ${name}`)])("has an example for %s", async (name) => {
    expect((await emptyHome().succeed([...name.split(" "), "--help"])).stdout).toMatch(
      /Examples:\n.*daybook /,
    );
  });

  it.each([
    [[], /job_type is required/],
    [["6"], /not a job type; use 1 \(day\)/],
    [["1", "2025-02-30"], /no such day/],
    [["1", "01/02/2025"], /write it as yyyy-mm-dd/],
    [["1", "2025-01-15", "extra"], /Unknown argument: extra/],
    [["1", "--dry-rnu"], /Unknown argument/],
    [
      ["1", "--day_back", "2"],
      /Unknown argument.*daybook run 1 \[date\]\n.*daybook backfill 1 --from <date>/s,
    ],
    [["--job_type", "3", "--input_date=2025-01-15"], /daybook run 3 2025-01-15\n/],
    [["--job_type=1", "2025-01-15"], /daybook run 1 2025-01-15\n/],
    [
      ["--job_type", "1", "--from_date", "2025-01-01", "--to_date", "2025-01-31"],
      /daybook backfill 1 --from 2025-01-01 --to 2025-01-31\n/,
    ],
    [["2", "--from", "2025-01-01", "--to", "today"], /daybook backfill 2 --from 2025-01-01 --to today\n/],
    [["--job_type=3", "--from_date=20250101"], /run 3 2025-01-01\n.*--from 2025-01-01 --to <date>\n$/],
    [
      ["--job_type", "1", "--dry-run", "2025/01/15", "--table_name", "a,b", "--only", "c"],
      /run 1 2025-01-15 --only a --only b --only c --dry-run\n.* --only c --dry-run\n$/,
    ],
    [
      ["--job_type", "daily-ish", "--date", "01/02/2025", "--env=prod", "-x"],
      /run <job_type> \[date\]\n.*\nBoth leave out --job_type daily-ish, --date '?01\/02\/2025'?, --env prod, -x;/,
    ],
    [["1", "--parallel", "0"], /--parallel must be a whole number/],
    [["backfil"], /did you mean "backfill"/],
    [["backfill", "1", "--from", "2025-02-01", "--to", "2025-01-01"], /swap them/],
    [["logs", "--table", "a", "--table", "b"], /--table is given more than once/],
    [["logs", "--date", "2025-01-01", "--date", "2025-01-02"], /--date is given more than once/],
  ])("refuses %j with exit 2, touching nothing", async (args, message) => {
    const home = emptyHome();
    expect(await home.run(args)).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
    expect(home.files(".")).toEqual([]);
  });
});

describe("daily tools", () => {
  it("jobs adds only what can run, and lists and switches jobs", async () => {
    const project = await createProject({ inProcess: true });
    project.write("templates/a.sql", "SELECT 1");
    await project.succeed(["jobs", "add", "1", "007", "a.sql", "--options", '{"format": "parquet"}']);
    for (const args of [
      ["007", "a.sql"],
      ["b", "b.sql"],
      ["c", "a.sql", "--options", '{"formt": 1}'],
    ]) {
      expect((await project.run(["jobs", "add", "1", ...args])).code).toBe(2);
    }
    await project.succeed(["jobs", "disable", "007"]);
    expect(JSON.parse((await project.succeed(["jobs", "list", "--json"])).stdout)).toMatchObject([
      { table_name: "007", job_type: 1, is_active: false, options: { format: "parquet" } },
    ]);
  });

  it("render and --dry-run show a run without making it", async () => {
    const project = await createProject({ inProcess: true });
    await project.addJob("sales", "SELECT {{ vars.city | sql_literal }}, '{{ start_utc }}'", {
      options: { vars: { city: "{{ O'x }}" } },
    });
    expect((await project.succeed(["render", "sales", "2025-1-15"])).stdout).toBe(
      "SELECT '{{ O''x }}', '2025-01-14 17:00:00'\n",
    );
    expect((await project.succeed(["render", "sales", "--explain"])).stdout).toContain("PROJECTION");
    expect((await project.succeed([...DAY, "--dry-run"])).stdout).toMatch(
      /sales .*2025-01-14 17:00:00 to .*sales\/2025-01-15\/sales\.csv/,
    );
    expect([await project.log(), await project.stored()]).toEqual([[], []]);
    expect(await project.run([...DAY, "--only", "sale"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('did you mean "sales"'),
    });
  });

  it("logs filters, and prints JSON", async () => {
    const project = await createProject({ inProcess: true });
    await project.addJob("good", "SELECT 1");
    await project.addJob("bad", "SELECT nope");
    await project.run(["backfill", "1", "--from", "2025-01-14", "--to", "2025-01-15"]);
    const find = async (...args) => JSON.parse((await project.succeed(["logs", "--json", ...args])).stdout);
    expect(await find("--status", "failed", "--date", "2025-01-14")).toMatchObject([
      { table_name: "bad", rendered_sql: "SELECT nope" },
    ]);
    expect(await find("--table", "good", "--limit", "1")).toMatchObject([
      { input_date: "2025-01-15", rows_inserted: 1 },
    ]);
  });

  it("query prints exact values, as a table or a file", async () => {
    const project = await createProject({ inProcess: true });
    const sql = "SELECT 9007199254740993 + range AS n, NULL AS nothing FROM range(3)";
    expect((await project.succeed(["query", sql, "--limit", "1"])).stdout).toMatch(
      /9007199254740993 +NULL\n\(only the first 1 rows/,
    );
    expect((await project.succeed(["query", `${sql} LIMIT 1`, "--format", "csv"])).stdout).toBe(
      "n|nothing\n9007199254740993|\n",
    );
    expect(await project.run(["query", "SELECT nope"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("LINE 1: SELECT nope"),
    });
  });

  it("check reports every problem at once, and writes nothing", async () => {
    const project = await createProject({ inProcess: true });
    await project.addJob("fine", "COPY (SELECT 1) TO 'side.csv'; SELECT error('not run') AS n");
    await project.addJob("typo", "SELECT {{ dya }}", { job_type: 2 });
    await project.addJob("unbound", "SELECT nope", { job_type: 5 });
    await project.addJob("checked", "SELECT 1 AS n", {
      options: { checks: [{ type: "sql", sql: "SELECT m FROM result" }] },
    });
    await project.addJob("shared", "SELECT 1");
    await project.addJob("shared", undefined, { job_type: 3 });
    await project.addJob("idiom", "SELECT split('A - B', '\\s*-\\s*')[1]");
    await project.addJob("pasted", "SELECT 'Hà\u00A0Nội' AS city");
    const { code, stdout } = await project.run(["check"]);
    expect(stdout).toMatch(/ok +pasted .*\n +warning: .*non-breaking/);
    expect(code).toBe(1);
    expect(stdout).toMatch(/ok +fine .*\n +warning: the statement at line 1 writes/);
    expect(stdout).toMatch(/ok +idiom .*\n +warning: .*split/);
    for (const finding of [
      "RENDER_TEMPLATE",
      "EXECUTE_SQL",
      "CHECK_DATA",
      "would share its folder",
      "8 job(s) checked, 5 with errors",
    ]) {
      expect(stdout).toContain(finding);
    }
    expect([await project.log(), project.files(".").filter((path) => path.endsWith(".csv"))]).toEqual([
      [],
      [],
    ]);
  });

  it("verify finds each way in which store, mirror and log can part", async () => {
    const project = await createProject({ inProcess: true, s3: true, env: { RETENTION_DAYS: "5" } });
    await project.addJob("sales", "SELECT 1 AS n");
    await project.succeed(["backfill", "1", "--from", "2025-01-10", "--to", "2025-01-14"]);
    await project.succeed(DAY);
    expect((await project.succeed(["verify"])).stdout).toBe("6 date(s) verified, 0 with problems.\n");

    await project.bucket.write("exports/sales/2025-01-11/sales.csv", "n\n2\n");
    rmSync(join(project.home, "mirror/sales/2025-01-12"), { recursive: true });
    rmSync(join(project.home, "mirror/sales/2025-01-13/_SUCCESS"));
    await project.query("UPDATE etl_job_log SET sha256 = 'other' WHERE day = 14");
    const { code, stdout } = await project.run(["verify"]);
    expect(code).toBe(1);
    expect(stdout).toMatch(
      /11 +store: the file does not match its _SUCCESS.*\n.*12 +mirror: missing\n.*13 +mirror: no _SUCCESS\n.*14 .*match the log/,
    );
  });
});
