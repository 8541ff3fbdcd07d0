import { createHash } from "node:crypto";
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { createProject } from "../support/project.ts";

const DAY = ["1", "2025-01-15"];
const FOLDER = "sales/2025-01-15";
const BY_REGION = { split_by: "region" };

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const regions = (...keys) => `SELECT unnest([${keys.map((key) => `'${key}'`)}]) AS region, 1 AS n`;

async function salesProject(sql, options = BY_REGION, settings = {}) {
  const project = await createProject({ inProcess: true, ...settings });
  await project.addJob("sales", sql, { options });
  return {
    ...project,
    mirrored: () => project.files(`mirror/${FOLDER}`),
    text: (name) => project.read(`mirror/${FOLDER}/${name}`),
    marker: () => JSON.parse(project.read(`mirror/${FOLDER}/_SUCCESS`)),
    setSql: (text) => project.write("templates/sales.sql", text),
    setOptions: (changed) => project.query("UPDATE etl_job SET options = $1", [changed]),
  };
}

describe.each([
  ["a folder", false],
  ["a bucket", true],
])("in %s", (_, s3) => {
  it("gives each value a file in the query's order, and one marker that lists them", async () => {
    const sql =
      "SELECT ['south', '../up', NULL, ''][range % 4 + 1] AS Region, range AS rowid FROM range(8) ORDER BY 2 DESC";
    const project = await salesProject(sql, { ...BY_REGION, file_name: "{key} {date:yyMMdd}" }, { s3 });
    await project.succeed(DAY);

    const expected = [
      ["", "_empty 250115.csv", '""|7\n""|3\n'],
      ["../up", "~2E.~2Fup 250115.csv", "../up|5\n../up|1\n"],
      ["south", "south 250115.csv", "south|4\nsouth|0\n"],
      ["NULL", "NULL 250115.csv", "|6\n|2\n"],
    ].map(([key, file, rows]) => ({ key, file, text: `Region|rowid\n${rows}` }));
    const keys = ["_SUCCESS", ...expected.map(({ file }) => file)].map((name) => `${FOLDER}/${name}`).sort();
    expect([await project.stored(), project.files("mirror")]).toEqual([keys, keys]);
    for (const { file, text } of expected)
      expect([project.text(file), String(await project.readStored(`${FOLDER}/${file}`))]).toEqual([
        text,
        text,
      ]);

    const files = expected.map(({ key, file, text }) => ({
      key,
      file,
      rows: 2,
      bytes: text.length,
      sha256: sha256(text),
    }));
    const whole = sha256(files.map((each) => `${each.sha256}  ${each.file}\n`).join(""));
    expect(project.marker()).toMatchObject({ files, rows: 8, sha256: whole, edition: 1 });
    expect(await project.log()).toMatchObject([{ rows_inserted: "8", sha256: whole }]);
    expect(project.files(".daybook/staging")).toEqual([".lock"]);
    await project.succeed(["verify"]);
  });

  it("removes the files of keys, names and formats that are gone, and not people's own", async () => {
    const project = await salesProject(regions("a", "b"), {}, { s3 });
    await project.succeed(DAY);
    project.write(`mirror/${FOLDER}/sales_mine.csv`, "mine");
    const expectAfterRun = async (...names) => {
      await project.succeed(DAY);
      expect(await project.stored()).toEqual(["_SUCCESS", ...names].map((name) => `${FOLDER}/${name}`));
      expect(project.mirrored()).toEqual(["_SUCCESS", ...names, "sales_mine.csv"].sort());
    };
    await project.setOptions(BY_REGION);
    await expectAfterRun("sales_a.csv", "sales_b.csv");
    project.setSql(regions("A", "c"));
    await expectAfterRun("sales_A.csv", "sales_c.csv");
    await project.setOptions({ format: "xlsx", file_name: "all_{end}" });
    await expectAfterRun("all_2025-01-15.xlsx");
    await project.setOptions({});
    await expectAfterRun("sales.csv");
  });
});

it("keeps each key's order among many rows, from one run of the query, whatever the collation", async () => {
  const project = await salesProject(
    `CREATE TEMP SEQUENCE runs;
     SELECT ['e', 'é', 'f'][range % 3 + 1] COLLATE NOACCENT AS region, nextval('runs') AS drawn, range AS n
     FROM range(300000) ORDER BY n DESC`,
    { ...BY_REGION, checks: [{ type: "row_count", min: 1 }] },
  );
  await project.succeed(DAY);
  for (const [at, key] of ["e", "é", "f"].entries()) {
    const rows = project
      .text(`sales_${key}.csv`)
      .trimEnd()
      .split("\n")
      .slice(1)
      .map((line) => line.split("|"));
    const isRight = ([region, drawn, n], row) =>
      region === key && Number(drawn) <= 300_000 && Number(n) === 299_997 + at - 3 * row;
    expect([rows.length, rows.every(isRight)]).toEqual([100_000, true]);
  }
});

it("refuses keys that could be one file, and too many, and leaves the earlier report", async () => {
  const project = await salesProject(regions("a"));
  await project.succeed(DAY);
  for (const [sql, message] of [
    [regions("ACME", "acme"), 'the values "ACME" and "acme" would be one file'],
    [regions("\u00E9", "e\u0301"), "would be one file"],
    ["SELECT unnest(['null', NULL]) AS region", 'the values "null" and NULL would'],
    ["SELECT range AS region FROM range(1001)", "has 1001 values, and a report has at most 1000 files"],
  ]) {
    project.setSql(sql);
    expect(await project.run(DAY)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
    expect(project.mirrored()).toEqual(["_SUCCESS", "sales_a.csv"]);
  }
});

it("knows its files after a swap that stopped half way, even if the job has changed since", async () => {
  const project = await salesProject(regions("a", "b"));
  await project.succeed(DAY);
  // A folder in a file's place stops the swap.
  const obstacle = join(project.home, "mirror", FOLDER, "sales_d.csv");
  mkdirSync(obstacle);
  project.write(`mirror/${FOLDER}/sales_mine.csv`, "mine");
  project.setSql(regions("c", "d"));
  expect((await project.run(DAY)).code).toBe(1);
  expect(project.mirrored()).toEqual([
    "_PENDING",
    "sales_a.csv",
    "sales_b.csv",
    "sales_c.csv",
    "sales_mine.csv",
  ]);
  expect((await project.run(["verify"])).stdout).toContain("mirror: no _SUCCESS");

  rmSync(obstacle, { recursive: true });
  await project.setOptions({});
  await project.succeed(DAY);
  expect(project.mirrored()).toEqual(["_SUCCESS", "sales.csv", "sales_mine.csv"]);
});

it("leaves the earlier files when there are no rows, or with on_empty header publishes none", async () => {
  const project = await salesProject(regions("a", "b"));
  await project.succeed(DAY);
  project.setSql(`${regions("a")} LIMIT 0`);
  expect((await project.succeed(DAY)).stderr).toContain("the earlier file still stands");
  expect(project.mirrored()).toHaveLength(3);
  await project.setOptions({ ...BY_REGION, on_empty: "header" });
  await project.succeed(DAY);
  expect([project.mirrored(), project.marker()]).toMatchObject([
    ["_SUCCESS"],
    { files: [], rows: 0, edition: 2 },
  ]);
  await project.succeed(["verify"]);
});

it.each(["csv.gz", "parquet", "xlsx"])("counts a new edition of %s only for other rows", async (format) => {
  const rows = (order, factor = 1) =>
    `SELECT range % 2 AS region, range * ${factor} AS n, 'a"\n' AS t FROM range(6) ORDER BY n ${order}`;
  const project = await salesProject(rows("ASC"), { ...BY_REGION, format });
  await project.succeed(DAY);
  const first = project.marker();
  project.setSql(rows("DESC"));
  await project.succeed([...DAY, "--restate"]);
  expect(project.marker()).toEqual(first);

  // A copy that a reader has saved again is not the edition.
  project.write(`mirror/${FOLDER}/sales_0.${format}`, "edited");
  rmSync(join(project.home, `mirror/${FOLDER}/sales_1.${format}`));
  const { stdout } = await project.run(["verify"]);
  expect(stdout).toContain(
    `sales_0.${format} does not match its _SUCCESS; mirror: sales_1.${format} is missing`,
  );
  await project.succeed([...DAY, "--restate"]);
  expect(project.marker().edition).toBe(1);
  await project.succeed(["verify"]);

  project.setSql(rows("ASC", 2));
  await project.succeed([...DAY, "--restate"]);
  expect(project.marker().edition).toBe(2);
});

it("prunes every file of a split, and never a reader's workbook", async () => {
  const env = { LOCAL_RETENTION_DAYS: "1", RETENTION_DAYS: "1" };
  const project = await salesProject(regions("a", "b"), { ...BY_REGION, format: "xlsx" }, { env });
  await project.succeed(DAY);
  project.write(`mirror/${FOLDER}/sales.xlsx`, "mine");
  for (const date of ["2025-01-16", "2025-01-17"]) await project.succeed(["1", date]);
  expect(project.mirrored()).toEqual(["sales.xlsx"]);
  expect((await project.stored()).filter((key) => !key.includes("01-17"))).toEqual([]);
});

it("compares a split report with files that are split, or with one whole file", async () => {
  const project = await salesProject(regions("a", "b"));
  await project.succeed(DAY);
  const compare = async (folder) => (await project.run(["compare", ...DAY, "--against", folder])).stdout;
  expect(await compare("mirror")).toContain("sales: identical (2 row(s)");
  project.write(`old/${FOLDER}/sales.csv`, "region|n\nb|1\na|1\n");
  expect(await compare("old")).toContain("same rows in another order");
  project.setSql(regions("a", "c"));
  expect(await compare("mirror")).toContain("DIFFERENT");
});

it("shows the names in a dry run, and finds a wrong column in a check", async () => {
  const project = await salesProject(regions("a"), { split_by: "regoin", file_name: "{start:yyyyMM}-{key}" });
  expect((await project.run([...DAY, "--dry-run"])).stdout).toContain(`${FOLDER}/202501-{key}.csv`);
  const { code, stdout, stderr } = await project.run(["check"]);
  expect([code, stdout + stderr]).toEqual([1, expect.stringMatching(/"regoin".*did you mean.*region/i)]);
});

it("fails rather than replace a person's file that has a new key's name", async () => {
  const project = await salesProject(regions("north"));
  await project.succeed(DAY);
  project.write(`mirror/${FOLDER}/sales_notes.csv`, "mine");
  project.setSql(regions("north", "notes"));
  const { code, stderr } = await project.run(DAY);
  expect([code, stderr]).toEqual([1, expect.stringContaining("sales_notes.csv is not Daybook's")]);
  expect([project.text("sales_notes.csv"), project.marker().files.length]).toEqual(["mine", 1]);
});
