import type { BoundQuery, Session } from "../engine/engine.ts";
import { type Lock, waitForLock } from "../job-db/locks.ts";
import { storedViews } from "../job-db/stored-views.ts";
import { type Change, recordPendingChange, settleChanges } from "../job-db/table-changes.ts";
import { bindChecks, enforceChecks } from "../job-kind/checks/enforce-checks.ts";
import { RESULT } from "../job-kind/checks/offending-rows.ts";
import { atStep, type Attempt, warnOnce } from "../job-kind/job-kind.ts";
import { jobSignal } from "../job-kind/job-signal.ts";
import { openSession } from "../job-kind/open-session.ts";
import type { Column } from "../sql/probe.ts";
import { quoteName } from "../sql/quote.ts";
import type { Script } from "../sql/script.ts";
import { withCleanUp } from "../support/resources.ts";
import { withRetries } from "../support/retry.ts";
import { type Batch, readBatch, shapeOf, typesOf } from "./batch.ts";
import { addedColumns } from "./columns.ts";
import { everythingIn, findDifferences } from "./differences.ts";
import { namedForTable } from "./held-names.ts";
import { type LakeName, writableNameOf } from "./lake-name.ts";
import { confirmLostHistory, refuseLostOrphans } from "./lost-rows.ts";
import { columnsOf, countRows, pathOf, versionOf } from "./read-table.ts";
import { planCommit, rowsOf } from "./strategies.ts";
import { tableOptions } from "./table-options.ts";
import type { Commit, Target } from "./target.ts";
import { duckdbFileTarget } from "./targets/duckdb-file.ts";
import { duckdbIcebergTarget } from "./targets/duckdb-iceberg.ts";
import { sparkIcebergTarget } from "./targets/spark-iceberg.ts";
import { refuseUnsafeRows, replacesAll } from "./unsafe-rows.ts";
import { type Counts, NO_COUNTS, type WriteRequest, type Written } from "./write-request.ts";

const CONFLICT_RETRIES = 6;

/** A job's table, which no other run writes until the attempt ends. */
export class LakeTable {
  private readonly target: Target;

  private constructor(
    readonly name: LakeName,
    private readonly attempt: Attempt,
    private readonly lock: Lock,
  ) {
    this.target = targetOf(name, attempt);
  }

  static async open(attempt: Attempt): Promise<LakeTable> {
    const { job, run, resources } = attempt;
    const name = writableNameOf(job, run.settings);
    await refuseView(name, attempt);
    const lock = resources.add(await lockTable(name, attempt));
    await settleChanges(run.database, name.id);
    // A run reads each table as it first found it, but a load has to see what has been committed since.
    run.engines.duckdb.forgetTables();
    return new LakeTable(name, attempt, lock);
  }

  /** Lends a session of the table's engine. Do not call `write` inside: a reader keeps the writer of a file waiting. */
  read<T>(work: (session: Session) => Promise<T>, timeoutSeconds?: number): Promise<T> {
    const { run } = this.attempt;
    return withCleanUp(run.logger, async (resources) => {
      const { signal } = jobSignal({ ...this.attempt, resources }, timeoutSeconds);
      const session = resources.add(await openSession(run, this.name.engine, signal));
      return atStep("LOAD_TABLE", () => work(session));
    });
  }

  /** Binds a script whose rows are meant for this table. */
  prepare(script: Script, session: Session): Promise<BoundQuery> {
    return atStep("EXECUTE_SQL", async () =>
      namedForTable(await session.prepare(script), script, this.name, session),
    );
  }

  /** Runs a script, checks its rows and writes them in one commit. Creates the table if need be. */
  write(script: Script, request: WriteRequest): Promise<Written> {
    const { name, attempt } = this;
    return this.read(async (session) => {
      const query = await this.prepare(script, session);
      const before = await columnsOf(name, session);
      const kept = request.strategy === "rebuild" ? undefined : before;
      const given = kept ? await typesOf(query, kept, session) : query.columns;
      // Even a rebuild gives no timestamp a zone or takes one away, which would change the files made from it.
      const times = before?.filter(({ type }) => type.includes("TIMESTAMP"));
      const shape = shapeOf(given, request, this.target, name.engine, kept ?? times);
      if (kept) addedColumns(kept, shape.columns, name);

      const batch = await readBatch(query, shape, session, request.isStaged);
      const { rows, leftOut, ranges } = batch;
      const held = { rows, leftOut, changed: false, counts: NO_COUNTS };
      // Rows of half a group could fail a check that the whole group passes.
      if (request.holdBack?.({ ...held, filled: ranges, differing: [] })) return held;
      if (request.checks?.length) await enforceChecks(request.checks, batch, attempt);
      await refuseUnsafeRows(batch, request, before && name);
      const isTotal =
        request.strategy === "rebuild" || (request.isWhole && request.strategy === "replace-range");
      if (before && isTotal) await confirmLostHistory(batch, request, before, name, attempt);
      const counts = await this.retried(() =>
        this.commitBatch(batch, isTotal ? { ...request, orphans: undefined } : request),
      );
      return counts ? { rows, leftOut, changed: true, counts } : held;
    }, request.timeoutSeconds);
  }

  /** False when there is no such table. */
  clear(type: "empty" | "drop"): Promise<boolean> {
    return this.read(async (session) => {
      if (!(await columnsOf(this.name, session))) return false;
      await this.retried(() => this.commit({ type }, everythingIn({}), session));
      return true;
    });
  }

  /** `undefined` if nothing was committed. */
  private async commitBatch(batch: Batch, request: WriteRequest): Promise<Counts | undefined> {
    const { session, partitionBy, columns, rows, leftOut } = batch;
    const { strategy, isDeletion } = request;
    const before = await columnsOf(this.name, session);
    if (!before || strategy === "rebuild") {
      const properties = tableOptions(this.attempt.job.options).table_properties;
      const whole = { rows: rowsOf(RESULT, batch), partitionBy, properties };
      const deleted = before ? await countRows(this.name, session) : 0;
      const commit: Commit = before ? { type: "rebuild", ...whole, before } : { type: "create", ...whole };
      await this.commit(commit, everythingIn(batch), session);
      return { added: rows, changed: 0, deleted };
    }
    const added = addedColumns(before, columns, this.name);
    const from = withColumns(pathOf(this.name), batch, added);
    // With no rows there are no partitions to replace, but a table without a time is meant to equal its query.
    const chosen = rows === 0 && replacesAll(request) ? "replace-range" : strategy;
    const plan = await planCommit(chosen, request.varying ?? [], batch, { from, added });
    const differences = await findDifferences(plan.differences, batch);
    const { change, counts } = differences;
    if (request.holdBack?.({ rows, leftOut, counts, filled: batch.ranges, differing: change.ranges }))
      return undefined;
    if (plan.warning) warnOnce(this.attempt, plan.warning);
    if (change.ranges.length === 0 && added.length === 0) return undefined;
    await refuseLostOrphans(differences, batch, request, this.name);
    const changed = change.ranges.map((range) => ({ ...range, only: change.keys }));
    await this.commit(plan.commit(changed), { ...change, isDeletion }, session);
    return counts;
  }

  private async commit(commit: Commit, change: Change, session: Session): Promise<void> {
    const { name } = this;
    const { database, id, engines } = this.attempt.run;
    const snapshot = async () => (name.file ? "" : ((await versionOf(name, session, database)) ?? ""));
    const from = await snapshot();
    await this.lock.assertHeld();
    await recordPendingChange(database, name.id, id, change);
    await this.target.commit(commit, session).finally(() => engines.duckdb.forgetTables(name));
    // The commit stands even if this fails. Its readers then only take it for another program's.
    const to = await snapshot().catch(() => "");
    await settleChanges(database, name.id, to && to !== from ? { from, to } : undefined);
  }

  private retried<T>(action: () => Promise<T>): Promise<T> {
    const isTransient = (error: unknown) => this.target.isConflict(error);
    const onRetry = (message: string) => this.attempt.run.logger.warn(message);
    return withRetries(action, { peer: this.name.id, retries: CONFLICT_RETRIES, onRetry, isTransient });
  }
}

/** Throws what `write` would, short of reading rows. A table that does not exist yet then stands in, empty, for the rest of the run. */
export async function validateWrite(
  query: BoundQuery,
  session: Session,
  request: WriteRequest,
  attempt: Attempt,
) {
  const name = writableNameOf(attempt.job, attempt.run.settings);
  const dialect = name.engine;
  await refuseView(name, attempt);
  const before = await columnsOf(name, session);
  const { columns } = shapeOf(query.columns, request, targetOf(name, attempt), dialect, before);
  if (!before || addedColumns(before, columns, name).length > 0) {
    const values = columns.map((column) => nullAs(column, dialect));
    const sql = `SELECT ${values.join(", ")} WHERE 1 = 0`;
    (await storedViews(attempt.run.database)).set(name.id, { sql, dialect, isStandIn: true });
  }
  await bindChecks(request.checks ?? [], query.sql, { session, dialect, columns: query.columns });
}

export function lockTable({ id }: LakeName, { run }: Attempt): Promise<Lock> {
  const onWait = () => run.logger.info(`${id}: waiting for another run to finish with it`);
  return waitForLock(run.database, id, { waitMs: run.settings.lockWaitMs, signal: run.signal, onWait });
}

async function refuseView({ id, namespace, table }: LakeName, { run }: Attempt): Promise<void> {
  const view = (await storedViews(run.database)).get(id);
  if (view && !view.isStandIn)
    throw new Error(
      `${id} is a view; to load a table in its place, run "daybook reset ${namespace}.${table} --drop"`,
    );
}

function targetOf(name: LakeName, { run }: Attempt): Target {
  if (name.engine === "spark") return sparkIcebergTarget(name);
  return name.file ? duckdbFileTarget(name, run.database) : duckdbIcebergTarget(name);
}

/** The table as it will be once the columns are added. */
function withColumns(table: string, { columns, dialect }: Batch, added: Column[]): string {
  const values = columns.map((column) =>
    added.includes(column) ? nullAs(column, dialect) : quoteName(column.name, dialect),
  );
  return `(SELECT ${values.join(", ")} FROM ${table})`;
}

function nullAs({ name, type }: Column, dialect: Batch["dialect"]): string {
  return `CAST(NULL AS ${type}) AS ${quoteName(name, dialect)}`;
}
