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
    "empty: identical",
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
