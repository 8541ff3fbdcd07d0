import { randomUUID } from "node:crypto";
import { type Column, SqlError, type TextRow } from "../../sql/probe.ts";
import { quoteName } from "../../sql/quote.ts";
import { type Script, splitScript, type Statement } from "../../sql/script.ts";
import type { BoundQuery, Session } from "../engine.ts";
import { classify } from "../../sql/statements.ts";
import { isUtc, refuseShiftedPeriod } from "../zone-shift.ts";
import { distinctNames, positionalNames } from "./columns.ts";
import type { ThriftSession } from "./thrift-session.ts";
import { type HeldResult, type SparkContext, writeFile } from "./write-file.ts";

const RELEASE_DEADLINE_MS = 10_000;

export class SparkSession implements Session {
  private readonly heldViews: string[] = [];

  constructor(
    private readonly thrift: ThriftSession,
    private readonly context: SparkContext,
  ) {}

  rows(statement: string): Promise<TextRow[]> {
    return this.context.run(statement);
  }

  columns(query: string): Promise<Column[]> {
    return this.describe({ sql: query, line: 1 });
  }

  /** Nothing translates into Spark SQL, so the script goes as it is, whatever dialect it claims. */
  async prepare(script: Script): Promise<BoundQuery> {
    const { run } = this.context;
    const { setUp, query } = splitScript(script.sql, "spark");
    let hasSet = false;
    for (const statement of setUp) {
      const found = classify(statement.sql, "spark");
      if (hasSet && found.kind === "create" && found.object === "TABLE" && found.body)
        await refuseShiftedPeriod(statement.sql.slice(found.body), script, "spark", this);
      hasSet ||= found.kind === "set";
      await run(statement);
    }
    const columns = await this.describe(query);
    if (hasSet) await refuseShiftedPeriod(query.sql, script, "spark", this);
    let holding: Promise<HeldResult> | undefined;
    const held = () => (holding ??= this.hold(query, columns));
    return {
      sql: query.sql,
      columns,
      explain: async () => (await run(wrap("EXPLAIN FORMATTED", query))).join("\n").trimEnd(),
      async keepAs(name) {
        const select = `SELECT ${distinctNames(columns)} FROM ${(await held()).view}`;
        await run(`CREATE OR REPLACE TEMPORARY VIEW ${quoteName(name, "spark")} AS ${select}`);
      },
      defineView: async (name) =>
        void (await run(`CREATE OR REPLACE TEMPORARY VIEW ${name} AS ${query.sql}`)),
      writeFile: async (path, format) => {
        await this.expectUtc(columns);
        return writeFile(this.context, await held(), path, format);
      },
    };
  }

  /** None: VERSION AS OF would also bring back that snapshot's columns, and Spark does not say what else it read. */
  snapshots(): Record<string, string> {
    return {};
  }

  async close(): Promise<void> {
    // A cache belongs to the whole server, and not every server frees it with the session.
    for (const view of this.heldViews.splice(0)) {
      await this.thrift
        .run(`DROP VIEW IF EXISTS ${view}`, AbortSignal.timeout(RELEASE_DEADLINE_MS))
        .catch(() => undefined);
    }
    await this.thrift.close();
  }

  private async describe(query: Statement): Promise<Column[]> {
    const rows = await this.context.run(wrap("DESCRIBE QUERY", query));
    return rows.map(([name, type]) => ({
      name: name ?? "",
      type: type ?? "",
      ...(type === "timestamp_ntz" && { sparkType: type }),
    }));
  }

  /** Parts carry instants without their zone, so a template's SET TIME ZONE would be ignored without a word. */
  private async expectUtc(columns: Column[]): Promise<void> {
    const column = columns.find(({ type }) => /\btimestamp\b(?!:)/.test(type));
    const zone = column && (await this.context.run("SELECT current_timezone()"))[0]?.[0];
    if (!zone || isUtc(zone)) return;
    throw new SqlError(
      `the template sets the time zone ${zone}, but a file shows timestamps in UTC; ` +
        `remove the SET and use options.time_zone, make "${column.name}" text with date_format, or cast it to TIMESTAMP_NTZ`,
      "TIME_ZONE",
    );
  }

  /** Runs the query once, into the executors' disks. The checks, the count and the parts then see the same rows. */
  private async hold(query: Statement, columns: Column[]): Promise<HeldResult> {
    const { run } = this.context;
    const view = `daybook_${randomUUID().replaceAll("-", "")}`;
    this.heldViews.push(view);
    // A view kept as text would draw new seeds for rand() on each use, miss the cache and run again.
    await run("SET spark.sql.legacy.storeAnalyzedPlanForView=true");
    // Spark answers any session's equal query from a cache. The extra column makes this one equal to none.
    const cache = `CACHE TABLE ${view} OPTIONS ('storageLevel' 'DISK_ONLY') AS SELECT *, '${view}' AS owner FROM (`;
    await run(wrap(cache, query, `) AS result(${positionalNames(columns)})`));
    await run("RESET spark.sql.legacy.storeAnalyzedPlanForView");
    const [count] = await run(`SELECT count(*) FROM ${view}`);
    return { view, columns, rows: Number(count?.[0]) };
  }
}

/** On lines of their own, so that an error still quotes the user's line under its number. */
function wrap(before: string, { sql, line }: Statement, after = ""): Statement {
  return { sql: `${before}\n${sql}\n${after}`, line: line - 1 };
}
