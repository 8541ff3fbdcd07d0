import { expect, it } from "vitest";
import { classify } from "../../jobs/sql/statements.ts";

it.each([
  ["(SELECT 1) UNION ALL (SELECT 2)", { kind: "query" }],
  ["/* why */ with a(x) as (select 1), b as materialized (select 2) from a", { kind: "query" }],
  ["SELECT a AS delete FROM t", { kind: "query" }],
  ["WITH a AS (SELECT 1) INSERT INTO t FROM a", { kind: "write" }],
  ["WITH a AS (SELECT 1) DELETE FROM t USING a", { kind: "write" }],
  ["LOAD httpfs", { kind: "other" }],
  [
    'create or replace temp /* x */ table if not exists "a b".c (x int)',
    {
      kind: "create",
      object: "TABLE",
      name: ["a b", "c"],
      scope: "TEMPORARY",
      replaces: true,
      body: undefined,
    },
  ],
  ["CREATE TABLE t (a INT GENERATED ALWAYS AS (1))", { kind: "create", scope: "LASTING", body: undefined }],
  [
    "CREATE VIEW v (a) AS SELECT 1 AS b",
    { kind: "create", name: ["v"], body: "CREATE VIEW v (a) AS".length },
  ],
  ["DROP VIEW IF EXISTS temp.v", { kind: "drop", object: "VIEW", name: ["temp", "v"], isConditional: true }],
  ["SET SESSION TimeZone TO 'UTC'", { kind: "set", setting: "timezone", isVariable: false }],
  ["SET VARIABLE n = 1", { kind: "set", setting: "n", isVariable: true }],
  ["USE ice.gold", { kind: "use", name: ["ice", "gold"] }],
  ["ATTACH 'a.db' (READ_ONLY)", { kind: "attach", isReadOnly: true }],
  ["ATTACH 'read_only.db'", { kind: "attach", isReadOnly: false }],
])("classifies %s", (sql, expected) => {
  expect(classify(sql, "duckdb")).toMatchObject(expected);
});

it.each([
  ["FROM t INSERT OVERWRITE u SELECT a", { kind: "write" }],
  ["LOAD DATA INPATH 'a' INTO TABLE t", { kind: "write" }],
  ["CACHE TABLE t", { kind: "cache" }],
  ["CACHE TABLE t OPTIONS ('storageLevel' 'DISK_ONLY')", { kind: "cache" }],
  [
    "CACHE TABLE t (SELECT 1) UNION (SELECT 2)",
    { kind: "create", body: "CACHE TABLE t ".length, clauses: [] },
  ],
  ["CACHE TABLE t VALUES (1)", { kind: "create", body: "CACHE TABLE t ".length }],
  ["WITH q AS (SELECT 1) SELEC * FROM q", { kind: "query" }],
  [
    "CACHE LAZY TABLE t SELECT 1",
    { kind: "create", name: ["t"], scope: "TEMPORARY", body: "CACHE LAZY TABLE t ".length },
  ],
  ["CREATE GLOBAL TEMPORARY VIEW v AS SELECT 1", { kind: "create", scope: "GLOBAL" }],
  ["REPLACE TABLE t AS SELECT 1", { kind: "create", scope: "LASTING", replaces: true }],
])("classifies Spark's %s", (sql, expected) => {
  expect(classify(sql, "spark")).toMatchObject(expected);
});
