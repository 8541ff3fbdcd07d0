import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Linter } from "eslint";
import ts from "typescript";
import tseslint from "typescript-eslint";
import { expect, test } from "vitest";
import lintConfig from "../eslint.config.js";

const ROOT = join(import.meta.dirname, "..");

/** Each file's relative imports and re-exports, those of types included. */
function importGraph(folders: string[]) {
  const files = folders.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => join(folder, name)),
  );
  return new Map(files.map((file) => [file, importsOf(file, readFileSync(join(ROOT, file), "utf8"))]));
}

function importsOf(file: string, text: string) {
  // The compiler lists `import("…")` too, which loads later and so cannot close a cycle.
  const isLazy = (position: number) => /\bimport\(\s*$/.test(text.slice(0, position));
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName, pos }) => fileName.startsWith(".") && !isLazy(pos))
    .map(({ fileName }) => join(dirname(file), fileName));
}

function cyclesIn(graph: Map<string, string[]>) {
  const cycles: string[] = [];
  const finished = new Set<string>();
  function visit(file: string, trail: string[]) {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(" → "));
    else if (!finished.has(file)) {
      for (const imported of graph.get(file) ?? []) visit(imported, [...trail, file]);
      finished.add(file);
    }
  }
  for (const file of graph.keys()) visit(file, []);
  return cycles;
}

test("no file of the product imports itself, directly or through others", () => {
  const graph = importGraph(["jobs", "config"]);
  expect(graph.get(join("jobs", "index.ts"))?.length).toBeGreaterThan(0);
  expect(cyclesIn(graph), "move what the files share to a file of its own, or pass it in").toEqual([]);
});

test("type imports and re-exports close a cycle, and lazy imports do not", () => {
  const files = Object.entries({
    "a.ts": 'import { b } from "./b.ts"; await import("./lazy.ts");',
    "b.ts": 'export { b } from "./c.ts";',
    "c.ts": 'import type { A } from "./a.ts";',
    "lazy.ts": 'import { a } from "./a.ts";',
  });
  const graph = new Map(files.map(([file, text]) => [file, importsOf(file, text)]));
  expect(cyclesIn(graph)).toEqual(["a.ts → b.ts → c.ts → a.ts"]);
});

test.each([
  [
    "jobs/sql/a.ts",
    'import { a } from "../calendar/a.ts"; import { b } from "./b.ts"; import "../../config/c.ts";',
    0,
  ],
  ["jobs/sql/a.ts", 'import type { A } from "../engine/a.ts";', 1],
  ["jobs/run/a.ts", 'await import("../project/a.ts"); export * from "../cli/a.ts";', 2],
  ["jobs/load/deep/a.ts", 'export { a } from "../../export/a.ts"; type A = import("../../run/a.ts").A;', 2],
  ["config/a.ts", 'import "../jobs/support/a.ts";', 1],
  ["jobs/misc/a.ts", "", 1],
])("the lint rule holds the order of the folders in %s: %s", (file, code, problems) => {
  const { plugins, rules } = lintConfig.find((each) => each.plugins?.daybook);
  const config = { files: ["**/*.ts"], languageOptions: { parser: tseslint.parser }, plugins, rules };
  const found = new Linter({ cwd: ROOT }).verify(code, config, join(ROOT, file));
  expect(found.map(({ ruleId }) => ruleId)).toEqual(Array(problems).fill("daybook/import-order"));
});
