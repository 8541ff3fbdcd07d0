// Spark puts tables through random histories, and random queries must give its rows along the way.
// SEED=7 picks other histories, and HISTORIES=30 runs more of them.
import { beforeAll, expect, test } from "vitest";
import { parseSparkUri } from "../../../jobs/engine/spark/address.ts";
import { openThriftSession } from "../../../jobs/engine/spark/thrift-session.ts";
import { openEngine } from "../../support/engine.ts";
import { catalogEnv, sparkSql, stack, storeEnv, uniqueName } from "../support/stack.ts";
import { randomCases, randomRanges, randomView } from "./histories-queries.ts";
import { seededRandom } from "../../support/random.ts";
import { History } from "./histories-tables.ts";

const PERIOD = { year: "#", month: "#", day: "#", hour: "#" };
const COPIED = "copy-on-write";
const MERGED = "merge-on-read";
const STARTS = [
  { format: 2, mode: COPIED, periodType: "STRING", partitions: PERIOD, nested: "lists" },
  { format: 1, mode: COPIED, periodType: "STRING", partitions: { ts: "hours(#)" } },
  { format: 2, mode: MERGED, periodType: "STRING", partitions: { ts: "days(#)", d: "months(#)" } },
  { format: 1, mode: COPIED, periodType: "INT", partitions: { month: "#", day: "#", d: "#" } },
  {
    format: 2,
    mode: COPIED,
    periodType: "INT",
    partitions: { ts: "years(#)", d: "days(#)" },
    nested: "struct",
  },
  { format: 2, mode: COPIED, periodType: "STRING", partitions: { ts: "months(#)", d: "years(#)" } },
  { format: 2, mode: MERGED, periodType: "INT", partitions: { ts: "hours(#)", day: "#" } },
  { format: 2, mode: COPIED, periodType: "STRING", partitions: {} },
];
const CHANGES_OF_ROWS = ["delete", "update", "overwrite", "compact", "rewriteManifests"];
const CHANGES_OF_SHAPE = [
  ...["rename", "swapNames", "renameStructField", "addColumn", "dropAndAddAgain", "promote"],
  ...["addPartitionField", "addPartitionField", "dropPartitionField"],
];
const ROUNDS = 3;
// For a few dozen rows, compiling and shuffling would take most of Spark's time.
const FOR_FEW_ROWS = [
  "codegen.wholeStage = false",
  "codegen.factoryMode = NO_CODEGEN",
  "adaptive.enabled = false",
  "constraintPropagation.enabled = false",
  "autoBroadcastJoinThreshold = -1",
  "shuffle.partitions = 1",
];

// A Hive Metastore would refuse to drop a column from the middle of a table.
const ns = `jdbc.${uniqueName("histories")}`;
const firstSeed = Number(process.env.SEED ?? 0);
const seeds = Array.from({ length: Number(process.env.HISTORIES ?? 2) }, (_, index) => firstSeed + index);

beforeAll(() => sparkSql(`CREATE NAMESPACE ${ns}`));

const named = (sql, table, view) => sql.replaceAll("$TABLE", table).replaceAll("$VIEW", view);

/** Each case's lines. They come from a copy of the whole table, so that Spark skips no file by a filter either. */
async function linesOnSpark(table, view, cases) {
  const tagged = cases.map(({ onSpark }, index) => `SELECT ${index}, line FROM (${onSpark})`);
  const session = await openThriftSession(parseSparkUri(stack.sparkUri), 120_000);
  let rows;
  try {
    for (const setting of FOR_FEW_ROWS) await session.run(`SET spark.sql.${setting}`);
    await session.run(`CACHE TABLE whole AS SELECT /*+ COALESCE(1) */ * FROM ${table.name}`);
    if (view) await session.run(`CREATE TEMP VIEW stored AS ${named(view.sql, "whole")}`);
    rows = await session.run(named(tagged.join("\nUNION ALL "), "whole", "stored"));
  } finally {
    // The cache outlives the session.
    await session.run("UNCACHE TABLE IF EXISTS whole").finally(() => session.close());
  }
  return cases.map((_, index) => rows.flatMap(([tag, line]) => (Number(tag) === index ? [line] : [])).sort());
}

async function onDaybook(engine, template) {
  const session = await engine.openSession(new AbortController().signal);
  try {
    const { sql } = await session.prepare(template);
    const lines = (await session.rows(sql)).map(([line]) => line).sort();
    return { lines, plan: String(await session.rows(`EXPLAIN ${sql}`)) };
  } catch (error) {
    return { lines: [`failed: ${error.message}`], plan: "" };
  } finally {
    await session.close();
  }
}

/** Expects Spark's lines of each case, and tells of each whether it proves much. */
async function compare(table, cases, when, view) {
  const expected = await linesOnSpark(table, view, cases);
  // A run keeps to one snapshot, so each comparison is a run of its own.
  const { engine, write } = openEngine({ ...storeEnv, ...catalogEnv("jdbc") });
  write("sql/dim/dim_tables_config.txt", `${table.name}|short_name\n`);
  const results = [];
  for (const [index, { shape, dialect, sql: text }] of cases.entries()) {
    const sql = named(text, table.name, view?.name);
    const { lines, plan } = await onDaybook(engine, { sql, dialect });
    expect.soft(lines, `${shape}, in ${dialect}, ${when}:\n${sql}\n`).toEqual(expected[index]);
    results.push({
      hasRows: expected[index].length > 0,
      readsParquet: plan.includes("READ_PARQUET") && !plan.includes("ICEBERG_SCAN"),
    });
  }
  return results;
}

const share = (results, quality) => results.filter((result) => result[quality]).length / results.length;

test.each(seeds)("history %i gives Spark's rows", async (seed) => {
  const random = seededRandom(seed);
  const start = STARTS[seed % STARTS.length];
  const table = new History(`${ns}.t${seed}`, random, start);
  // Where deletes are kept in files of their own, one comes early, so that there are some to apply.
  const ofRows = [...(start.mode === MERGED ? ["delete"] : []), ...random.shuffled(CHANGES_OF_ROWS)];
  const ofShape = random.shuffled(CHANGES_OF_SHAPE);
  const steps = [];
  const results = [];

  for (let round = 0; round < ROUNDS; round++) {
    const changes = [...ofShape.splice(0, 3), "append", ...ofRows.splice(0, round ? 2 : 1)];
    for (const change of round ? random.shuffled(changes) : changes) {
      table[change]();
      steps.push(change);
    }
    const view = { name: `${table.name}_view${round}`, sql: randomView(table) };
    await sparkSql(
      ...table.statements.splice(0),
      `CREATE VIEW ${view.name} AS ${named(view.sql, table.name)}`,
    );

    results.push(...(await compare(table, randomCases(table, 10), `after ${steps.join(", ")}`, view)));
  }

  expect(share(results, "hasRows")).toBeGreaterThan(0.5);
  // Position deletes and structs are left to iceberg_scan.
  if (start.mode === COPIED && start.nested !== "struct")
    expect(share(results, "readsParquet")).toBeGreaterThan(0.5);
});

test.each(["years", "months", "days", "hours"])(
  "ranges around 1970 on %s() give Spark's rows",
  async (unit) => {
    const partitions = { ts: `${unit}(#)`, ...(unit !== "hours" && { d: `${unit}(#)` }) };
    const start = { format: 2, mode: MERGED, periodType: "STRING", partitions };
    const table = new History(`${ns}.by_${unit}`, seededRandom(firstSeed + unit.charCodeAt(0)), start);
    table.append(40);
    await sparkSql(...table.statements.splice(0));
    const before = await compare(table, randomRanges(table, 24), "without deletes");
    expect(share(before, "hasRows")).toBeGreaterThan(0.5);
    expect(share(before, "readsParquet")).toBeGreaterThan(0.5);

    table.delete();
    const deleteFiles = await sparkSql(
      ...table.statements.splice(0),
      `SELECT DISTINCT content FROM ${table.name}.delete_files`,
    );
    expect(deleteFiles).toEqual([["1"]]);
    const after = await compare(table, randomRanges(table, 24), "with position deletes");
    expect(share(after, "hasRows")).toBeGreaterThan(0.5);
  },
);
