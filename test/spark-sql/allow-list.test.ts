import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { AGGREGATES } from "../../jobs/spark-sql/functions/aggregates.ts";
import { GENERATORS } from "../../jobs/spark-sql/functions/generators.ts";
import { HIGHER_ORDER } from "../../jobs/spark-sql/functions/higher-order.ts";
import { SCALARS } from "../../jobs/spark-sql/functions/scalars.ts";
import { WINDOW_FUNCTIONS } from "../../jobs/spark-sql/functions/windows.ts";
import { CASE_FILES } from "./cases.ts";

const allowed = [SCALARS, AGGREGATES, WINDOW_FUNCTIONS, GENERATORS, HIGHER_ORDER]
  .flatMap((table) => [...table.keys()])
  .filter((name) => /^\w+$/.test(name));

it("allows no function that has not been compared with Spark", () => {
  const cases = CASE_FILES.flatMap((file) => file.cases.map(({ sql }) => sql)).join("\n");
  const isWord = /^(and|or|not|in|between|case|div|ilike|rlike)$/;
  expect(
    allowed.filter((name) => !new RegExp(`\\b${name}${isWord.test(name) ? " " : "\\("}`).test(cases)),
  ).toEqual([]);
});

it("lists every allowed function in the manual", () => {
  const manual = readFileSync(new URL("../../docs/spark-sql.md", import.meta.url), "utf8");
  const listed = manual
    .slice(manual.indexOf("## Functions"), manual.indexOf("## What is refused"))
    .split(/\W+/);
  expect(allowed.filter((name) => !listed.includes(name))).toEqual([]);
});
