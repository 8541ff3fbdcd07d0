import { expect, it } from "vitest";
import { playNights, RANGE, rowsSql } from "../../export/nights.ts";
import { lakeProject } from "../sources/lakehouse.ts";
import { catalogEnv, sparkSql, uniqueName } from "../support/stack.ts";

/** Iceberg tables that Spark writes and looks after. */
async function icebergTables({ partitions, mode, filter }) {
  const namespace = uniqueName("nights");
  const [table, stations] = [`jdbc.${namespace}.fact`, `jdbc.${namespace}.stations`];
  const modes = ["delete", "update"].map((action) => `'write.${action}.mode' = '${mode}'`);
  await sparkSql(
    `CREATE NAMESPACE jdbc.${namespace}`,
    `CREATE TABLE ${table} (id INT, ts TIMESTAMP, station INT, amount INT, year STRING, month STRING, day STRING, hour STRING)
     USING iceberg ${partitions && `PARTITIONED BY (${partitions})`} TBLPROPERTIES ('format-version' = '2', ${modes})`,
    `CREATE TABLE ${stations} USING iceberg AS SELECT CAST(id AS INT) AS station, 0 AS edit FROM range(3)`,
  );
  const statementOf = ({ type, rows, night }) =>
    ({
      add: () => `INSERT INTO ${table} SELECT /*+ COALESCE(1) */ * FROM (${rowsSql(rows)})`,
      correct: () => `UPDATE ${table} SET amount = ${rows[0].amount} WHERE id = ${rows[0].id}`,
      delete: () => `DELETE FROM ${table} WHERE id = ${rows[0].id}`,
      compact: () =>
        `CALL jdbc.system.rewrite_data_files(table => '${namespace}.fact', options => map('min-input-files', '2'))`,
      expire: () =>
        `CALL jdbc.system.expire_snapshots('${namespace}.fact', TIMESTAMP '2100-01-01 00:00:00', 1)`,
      "edit stations": () => `UPDATE ${stations} SET edit = ${night}`,
    })[type]();
  return { table, stations, filter, apply: (changes) => sparkSql(...changes.map(statementOf)) };
}

it.each([
  {
    seed: 1,
    partitions: "year, month, day, hour",
    mode: "copy-on-write",
    filter: "{{ period_filter() }}",
    dialect: "spark",
  },
  { seed: 2, partitions: "days(ts)", mode: "copy-on-write", filter: RANGE, dialect: "spark" },
  { seed: 3, partitions: "", mode: "merge-on-read", filter: RANGE, dialect: "duckdb" },
])(
  "over two weeks of a $mode table by [$partitions], each file is right or reported, and nothing else is",
  async ({ seed, dialect, ...layout }) => {
    const project = await lakeProject({ ...catalogEnv("jdbc"), SQL_DIALECT: dialect });
    const seen = await playNights(project, await icebergTables(layout), { seed, nights: 14 });
    for (const [event, count] of Object.entries(seen)) expect(count, event).toBeGreaterThan(0);
  },
  900_000,
);
