import { expect, it } from "vitest";
import { createProject } from "../support/project.ts";

it("tells identical, reordered and different reports apart, and publishes nothing", async () => {
  const project = await createProject({ env: { CSV_PRESET: "spark" }, inProcess: true });
  const rows = "FROM (VALUES (1, 'a' || chr(10) || '\"x'), (2, 'b' || chr(10) || 'y'), (3, 'c'), (3, 'c'))";
  const [one, two, three] = ['1|"a\n\\"x"\n', '2|"b\ny"\n', "3|c\n"];
  const old = {
    "same/20250115/same.csv": one + two + three + three,
    "parts/2025-01-15/part-00000-a.csv": one,
    "parts/2025-01-15/part-00001-a.csv": two + three + three,
    "shuffled/20250115/shuffled.csv": three + two + one + three,
    "swapped/20250115/swapped.csv": `1|"a\ny"\n2|"b\n\\"x"\n${three}${three}`,
    "short/20250115/short.csv": one + two + three,
  };
  for (const [path, content] of Object.entries(old)) project.write(`old/${path}`, content);
  for (const name of ["same", "parts", "shuffled", "swapped", "short", "absent"])
    await project.addJob(name, rows);
  await project.addJob("empty", `${rows} WHERE false`);

  const { code, stdout } = await project.run(["compare", "1", "2025-01-15", "--against", "old"]);
  expect(code).toBe(1);
  expect(stdout.split("\n").flatMap((line) => /^\w+: [^(:]+/.exec(line)?.[0].trim() ?? [])).toEqual([
    "same: identical",
    "parts: identical",
    "shuffled: same rows in another order",
    "swapped: DIFFERENT",
    "short: DIFFERENT",
    "absent: NOT COMPARED",
    "empty: no rows, and no old file",
  ]);
  expect(stdout).toContain('  1 row(s) only from DuckDB:\n    row 4: "3|c\\n"\nabsent');
  expect([await project.stored(), project.files("mirror"), await project.log()]).toEqual([[], [], []]);
  await project.succeed([
    "compare",
    "1",
    "2025-01-15",
    "--against",
    "old",
    "--only",
    "same",
    "--only",
    "shuffled",
  ]);
});

/** What `compare` prints for each job, by its name. */
async function compared(project, env = {}) {
  const { code, stdout } = await project.run(["compare", "1", "2025-01-15", "--against", "old"], env);
  const parts = stdout.split(/^(?=\S)/m).map((text) => [text.split(":")[0], text]);
  return { code, ...Object.fromEntries(parts) };
}

it("names a difference that is only in spelling, with the setting that mends it", async () => {
  const project = await createProject({ env: { CSV_PRESET: "spark" }, inProcess: true });
  const rows = "FROM (VALUES (1, 'a,b', NULL), (2, 'c|d', 5)) t(id, name, amount)";
  const old = {
    commas: '1,"a,b",\n2,c|d,5\n',
    headed: 'id|name|amount\n1|a,b|\n2|"c|d"|5\n',
    nulls: '1|a,b|\\N\n2|"c|d"|5\n',
    all: "id\tname\tamount\r\n2\tc|d\t5\r\n1\ta,b\tNULL\r\n",
    also: '1,"a,b",\n2,c|d,6\n',
    zero: '1|a,b|0\n2|"c|d"|5\n',
    own: '1|a,b|\n2|"c|d"|5\n',
  };
  for (const [name, content] of Object.entries(old)) {
    project.write(`old/${name}/20250115/${name}.csv`, content);
    const csv = name === "own" ? { delimiter: ";", null_text: "NULL" } : {};
    await project.addJob(name, rows, { options: { csv } });
  }
  await project.addJob("parts", rows);
  project.write("old/parts/20250115/part-00000.csv", 'id,name,amount\n1,"a,b",\n');
  project.write("old/parts/20250115/part-00001.csv", "id,name,amount\n2,c|d,5\n");
  await project.addJob("split", rows, { options: { split_by: "id" } });
  project.write("old/split/20250115/split_1.csv", 'id,name,amount\n1,"a,b",\n');
  project.write("old/split/20250115/split_2.csv", "id,name,amount\n2,c|d,5\n");

  const found = await compared(project);
  expect(found.code).toBe(1);
  expect(found.commas).toBe(
    "commas: DIFFERENT (2 row(s) on DuckDB)\n  the files differ only in the delimiter; the rows are the same\n" +
      '    the old file has "," between values: set CSV_DELIMITER=, (for this job alone, options.csv.delimiter = ",")\n',
  );
  expect(found.headed).toMatch(/only in the header;.*CSV_HEADER=true/s);
  expect(found.nulls).toMatch(/only in the NULL text;.*options.csv.null_text = "\\\\N"/s);
  expect(found.all).toMatch(
    /only in the delimiter, the header, the NULL text and the line end;.*another order/,
  );
  expect(found.also).toMatch(
    /in the delimiter, and in the rows below.*1 row\(s\) only in the old file:\s+row 2: "2,c\|d,6/s,
  );
  expect(found.zero).not.toContain("NULL");
  expect(found.own).toMatch(/set options.csv.delimiter = "\|"\n.*set options.csv.null_text = ""\n/);
  for (const name of ["parts", "split"])
    expect(found[name]).toContain("only in the delimiter and the header;");

  const mended = await compared(project, { CSV_DELIMITER: ",", CSV_HEADER: "true" });
  for (const name of ["parts", "split"]) expect(mended[name]).toContain(": identical");
});

it("names what Spark leaves open in a template whose rows differ", async () => {
  const project = await createProject({ env: { COMPAT: "spark" }, inProcess: true });
  const jobs = {
    listed: ["SELECT array_join(collect_list(x), '-') AS v FROM VALUES (1), (2) t(x)", "2-1\n"],
    sorted: ["SELECT array_join(sort_array(collect_list(x)), '-') AS v FROM VALUES (1), (2) t(x)", "2-1\n"],
    digits: ["SELECT sum(x) AS v FROM VALUES (0.1D), (0.2D) t(x)", "0.3\n"],
    money: ["SELECT sum(x) AS v, 'rand()' AS w FROM VALUES (0.1D), (0.2D) t(x)", "0.4|rand()\n"],
    limited: ["SELECT x FROM (SELECT x FROM VALUES (1), (2) t(x) ORDER BY x) LIMIT 1", "2\n"],
    top: ["SELECT x FROM VALUES (1), (2) t(x) ORDER BY abs(x) LIMIT 1", "2\n"],
  };
  for (const [name, [sql, content]] of Object.entries(jobs)) {
    project.write(`old/${name}/20250115/${name}.csv`, content);
    await project.addJob(name, sql);
  }
  const found = await compared(project);
  expect(found.code).toBe(1);
  expect(found.listed).toMatch(/"What can differ" in docs\/spark-sql.md:\n +collect_list \(/);
  expect(found.digits).toContain("sum of doubles (the last digits)");
  expect(found.limited).toContain("LIMIT without ORDER BY");
  for (const name of ["sorted", "money", "top"])
    expect(found[name]).toMatch(/DIFFERENT(?!.*What can differ)/s);
});

it("says when the file is Daybook's own, is one of several, or is not there, and still exits 0", async () => {
  const project = await createProject({
    env: { ETL_DATA_EXPORT_PATH: "old", COMPAT: "spark" },
    inProcess: true,
  });
  for (const name of ["own", "replaced"]) await project.addJob(name, "SELECT id FROM range(2) ORDER BY id");
  await project.addJob("split", "SELECT id FROM range(2)", { options: { split_by: "id" } });
  await project.succeed(["1", "2025-01-15"]);
  project.write("old/replaced/20250115/replaced.csv", "1\n0\n");
  await project.addJob("both", "SELECT 1 AS n");
  project.write("old/both/20250115/both.csv", "1\n");
  for (const part of [0, 1]) project.write(`old/both/20250115/part-0000${part}.csv`, "2\n");
  await project.addJob("none", "SELECT 1 AS n WHERE false");

  const found = await compared(project);
  expect(found.code).toBe(0);
  expect(found.own).toMatch(/identical.*\n {2}NOT THE OLD RUNNER'S FILE: Daybook itself wrote \S+own.csv,/);
  expect(found.split).toMatch(/Daybook itself wrote \S+split_0.csv and 1 more,/);
  expect(found.replaced).toBe("replaced: same rows in another order (2 row(s) on DuckDB)\n");
  expect(found.both).toMatch(/compared with \S+both.csv, not with \S+part-00000.csv and 1 more\n/);
  expect(found.none).toMatch(/^none: no rows, and no old file .*\n.*no CSV file in \S+none\/20250115 or /);
});

it("finds the NULL text though rows differ too, and lists only those", async () => {
  const project = await createProject({ env: { CSV_PRESET: "spark" }, inProcess: true });
  const rows = "SELECT id, if(id < 6, 'a', NULL) AS name FROM range(8) t(id) ORDER BY id";
  const old = { one: "aaaaab", six: "bbbbbb", dash: "a-aaaa" };
  for (const [name, values] of Object.entries(old)) {
    const lines = [...values, "NULL", "NULL"].map((value, id) => `${id},${value}\n`);
    project.write(`old/${name}/20250115/${name}.csv`, `id,name\n${lines.join("")}`);
    await project.addJob(name, rows);
  }
  const found = await compared(project);
  for (const [name, count] of Object.entries({ one: 1, six: 6, dash: 1 })) {
    expect(found[name]).toMatch(/and the NULL text, and in the rows below.*null_text = "NULL"/s);
    expect(found[name]).toContain(`  ${count} row(s) only in the old file`);
  }
});
