import { describe, expect, it } from "vitest";
import { splitScript } from "../../jobs/sql/script.ts";
import { withoutWrites } from "../../jobs/sql/statements.ts";
import { codeTokens } from "../../jobs/sql/tokens.ts";

describe("a script", () => {
  it.each([
    "SELECT 1",
    "SELECT 1;",
    "SELECT 1 ;; -- done; really",
    "/* a /* b; */ */ SELECT\u00A01 -- end",
    "SELECT\u200B1\n",
  ])("is one query in %j", (script) => {
    expect(splitScript(script, "duckdb")).toEqual({ setUp: [], query: { sql: "SELECT 1", line: 1 } });
  });

  it.each([
    ["duckdb", `SELECT 'a;''\u00A0\\', "b;", $x$;$x$, e'\\';'`],
    ["spark", "SELECT 'a\\';', \"b\\\";\", `c;`, r'\\'"],
  ])("keeps %s strings and names as they are", (dialect, sql) => {
    expect(splitScript(`SET x = 1;\n\n${sql};`, dialect)).toEqual({
      setUp: [{ sql: "SET x = 1", line: 1 }],
      query: { sql, line: 3 },
    });
  });

  it("is refused when it has only comments", () => {
    expect(() => splitScript("-- soon\n", "duckdb")).toThrow(/there is no SQL/);
  });

  it("names tables outside strings and comments only", () => {
    const names = codeTokens(`FROM ice . gold."A ""b""" -- ice.x.y\nWHERE 'ice.p.q'`, "duckdb");
    expect(names.map(({ parts }) => parts).filter((name) => name.length > 1)).toEqual([
      ["ice", "gold", 'A "b"'],
    ]);
  });

  it("loses its writes for `check`, and keeps its line numbers", () => {
    const script = "CREATE TABLE a AS SELECT 1;\nCOPY a TO 'x.csv';\nATTACH 'f.db';\nDROP TABLE f.t;\nFROM a";
    const { sql, skipped } = withoutWrites(script, "duckdb", true);
    expect(sql).toBe("CREATE TABLE a AS SELECT 1;\n\nATTACH 'f.db';\n\nFROM a;");
    expect(skipped.map(({ line }) => line)).toEqual([2, 4]);
  });
});
