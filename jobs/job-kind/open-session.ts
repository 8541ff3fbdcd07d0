import type { Dialect } from "../../config/compat.ts";
import type { Session } from "../engine/engine.ts";
import type { EngineName } from "../engine/engines.ts";
import { storedViews, type Views } from "../job-db/stored-views.ts";
import type { Reads } from "../sql/reads.ts";
import { replaceTables } from "../sql/replace-tables.ts";
import type { Script } from "../sql/script.ts";
import { codeTokens } from "../sql/tokens.ts";
import type { RunContext } from "./job-kind.ts";
import { namingTemplates, STORED_VIEW } from "./name-template.ts";

/** A session of an engine, in which the views of `view` jobs can be read like tables. */
export async function openSession(
  { engines, database }: Pick<RunContext, "engines" | "database">,
  name: EngineName,
  signal: AbortSignal,
): Promise<Session> {
  const [engine, views] = await Promise.all([engines.get(name), storedViews(database)]);
  const session = namingTemplates(await engine.openSession(signal));
  if (views.size === 0) return session;

  const resolve = viewResolver(session, engine.dialect, views);
  return {
    prepare: async (script) => session.prepare({ ...script, sql: await resolve(script) }),
    rows: async (sql) => session.rows(await resolve({ sql, dialect: engine.dialect })),
    columns: async (sql) => session.columns(await resolve({ sql, dialect: engine.dialect })),
    snapshots: () => session.snapshots(),
    withWriteAccess: session.withWriteAccess?.bind(session),
    close: () => session.close(),
  };
}

/** What a job's script reads, with the views of `view` jobs followed to their tables. See `readsOf` for `within`. */
export async function readsOfJob(script: Script, run: RunContext, within?: string[]): Promise<Reads> {
  const views = await storedViews(run.database);
  const session = await run.engines.duckdb.openSession(run.signal, { onlyParses: true });
  return session.reads(script, views, within).finally(() => session.close());
}

/** Gives SQL in which each stored view is a temporary one. That works in any catalog, and across dialects. */
function viewResolver(session: Session, engineDialect: Dialect, views: Views) {
  const created = new Map<string, string>();

  const create = async (name: string, view: Script, within: string[]) => {
    if (within.includes(name))
      throw new Error(`views read each other in a circle, ${[...within, name].join(" -> ")}; change one`);
    if (engineDialect === "spark" && view.dialect !== "spark") {
      throw new Error(
        `the view ${name} is in DuckDB's dialect, which Spark cannot read; write it in Spark's and set its options.dialect to "spark"`,
      );
    }
    const query = await session.prepare({ ...view, sql: await resolve(view, [...within, name]) });
    const temporary = `${STORED_VIEW}${created.size}`;
    await query.defineView(temporary);
    created.set(name, temporary);
  };

  const resolve = async ({ sql, dialect }: Script, within: string[] = []): Promise<string> => {
    for (const { parts } of codeTokens(sql, dialect)) {
      const name = parts.join(".").toLowerCase();
      const view = views.get(name);
      if (view && !created.has(name)) await create(name, view, within);
    }
    return created.size === 0 ? sql : replaceTables(sql, dialect, created);
  };
  return resolve;
}
