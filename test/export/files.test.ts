import { statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { createProject } from "../support/project.ts";

const DAY = ["1", "2025-01-15"];

describe.each([
  ["a folder", false],
  ["a bucket", true],
])("publishing to %s", (_, s3) => {
  const plant = (project, key, content) =>
    s3
      ? project.bucket.write(`exports/${key}`, content)
      : project.write(`.daybook/bucket/exports/${key}`, content);

  it("leaves one file and its marker in the store and the mirror, and one log row", async () => {
    const project = await createProject({ s3 });
    await project.addJob("doanh thu ngày", "SELECT '{{ table_name }}' AS name, 2 AS n");
    await plant(project, "doanh thu ngày/2025-01-15/part-00000.csv", "old");
    project.write("mirror/doanh thu ngày/2025-01-15/_temporary/0/part", "old");
    const { stdout } = await project.succeed(DAY);

    const keys = ["doanh thu ngày/2025-01-15/_SUCCESS", "doanh thu ngày/2025-01-15/doanh thu ngày.csv"];
    expect([await project.stored(), project.files("mirror")]).toEqual([keys, keys]);
    expect(project.report("doanh thu ngày")).toBe("name|n\ndoanh thu ngày|2\n");
    for (const key of keys) expect(String(await project.readStored(key))).toBe(project.read(`mirror/${key}`));
    expect(statSync(join(project.home, "mirror", keys[1])).nlink).toBe(1);

    const marker = JSON.parse(project.read(`mirror/${keys[0]}`));
    const period = { start_utc: "2025-01-14 17:00:00", end_utc: "2025-01-15 17:00:00" };
    expect(marker).toMatchObject({ job_type: 1, ...period, rows: 1, bytes: 25, columns: ["name", "n"] });
    expect(stdout).toContain(`RUN_ID=${marker.run_id}\n`);
    expect(await project.log()).toMatchObject([
      {
        status: "success",
        operation_type: "EXPORT_CSV",
        error_level: "INFO",
        year: 2025,
        month: 1,
        day: 15,
        rows_inserted: "1",
        bytes: "25",
        run_id: marker.run_id,
        sha256: marker.sha256,
      },
    ]);
    expect(project.files(".daybook/staging")).toEqual([".lock"]);
  });

  it("keeps the earlier file, and prunes nothing, when a job is empty or fails half way", async () => {
    const project = await createProject({ inProcess: true, s3, env: { UPLOAD_PART_MB: "5" } });
    await project.addJob("sales", "SELECT 1 AS n");
    await project.succeed(DAY);
    await plant(project, "sales/2025-01-01/sales.csv", "old");
    const state = async () => [
      await project.stored(),
      project.files("mirror"),
      await project.readStored("sales/2025-01-15/_SUCCESS"),
    ];
    const before = await state();

    project.write("templates/sales.sql", "SELECT 1 AS n WHERE false");
    expect((await project.run(DAY)).code).toBe(0);
    project.write(
      "templates/sales.sql",
      "SELECT if(range < 3e6, range, error('bad row')) AS n FROM range(4000000)",
    );
    expect((await project.run(DAY)).code).toBe(1);

    expect(await state()).toEqual(before);
    expect(String(await project.readStored("sales/2025-01-15/sales.csv"))).toBe("n\n1\n");
    expect((await project.log()).map(({ status }) => status)).toEqual(["success", "empty", "failed"]);
  });

  it("does not replace another job type's folder", async () => {
    const project = await createProject({ inProcess: true, s3 });
    await project.addJob("sales", "SELECT 'day' AS n");
    await project.addJob("sales", "SELECT 'month' AS n", { job_type: 3, sql_path: "month.sql" });
    await project.succeed(DAY);
    const { code, stderr } = await project.run(["3", "2025-01-15"]);
    expect([code, project.report("sales")]).toEqual([1, "n\nday\n"]);
    expect(stderr).toMatch(/holds a day report; give one of the two jobs another table_name/);
  });

  it("prunes the store by retention, and the mirror only when asked", async () => {
    const project = await createProject({ inProcess: true, s3 });
    await project.addJob("sales", "SELECT 1 AS n");
    const dates = (keys) => [...new Set(keys.map((key) => key.split("/")[1]))];
    await project.succeed(["backfill", "1", "--from", "2025-01-11", "--to", "2025-01-13"]);
    await project.succeed(DAY);
    expect(dates(await project.stored())).toEqual(["2025-01-13", "2025-01-15"]);
    expect(dates(project.files("mirror"))).toHaveLength(4);
    await project.succeed(DAY, { LOCAL_RETENTION_DAYS: "4" });
    expect(dates(project.files("mirror"))).toEqual(["2025-01-12", "2025-01-13", "2025-01-15"]);
  });
});

it("follows on_empty", async () => {
  const project = await createProject({ inProcess: true });
  for (const on_empty of ["skip", "header", "fail"]) {
    await project.addJob(on_empty, "SELECT 1 AS a, 2 AS b WHERE false", { options: { on_empty } });
  }
  expect((await project.run(DAY)).code).toBe(1);
  expect(await project.stored()).toEqual(["header/2025-01-15/_SUCCESS", "header/2025-01-15/header.csv"]);
  expect(project.report("header")).toBe("a|b\n");
  expect(await project.log()).toMatchObject([
    { status: "empty", error_level: "WARNING" },
    { status: "success", rows_inserted: "0" },
    { status: "failed", operation_type: "CHECK_DATA" },
  ]);
});

it("runs the query once, with checks or without", async () => {
  const project = await createProject({ inProcess: true });
  const sql = "CREATE SEQUENCE calls; SELECT nextval('calls') AS n FROM range(2)";
  await project.addJob("plain", sql);
  await project.addJob("checked", sql, { options: { checks: [{ type: "not_null", columns: "n" }] } });
  await project.succeed(DAY);
  expect([project.report("plain"), project.report("checked")]).toEqual(["n\n1\n2\n", "n\n1\n2\n"]);
});

it("gives the clean result from templates as editors save them", async () => {
  const project = await createProject({ inProcess: true });
  const clean = "-- Doanh thu\nSELECT 'Hà Nội' AS \"trạm\",\n  '{{ date_str }}' AS d\n";
  const variants = {
    bom: `\uFEFF${clean}`,
    crlf: clean.replaceAll("\n", "\r\n"),
    utf16: Buffer.from(`\uFEFF${clean}`, "utf16le"),
    nbsp: clean.replace(/ (?=AS|date_str|'\{)/g, "\u00A0"),
    "báo cáo": `${clean}; -- hết`,
  };
  for (const [name, content] of Object.entries(variants)) await project.addJob(name, content);
  await project.succeed(DAY);
  for (const name of Object.keys(variants))
    expect(project.report(name), name).toBe("trạm|d\nHà Nội|2025-01-15\n");
});
