import { rm } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../../../config/errors.ts";
import { claimPlace, type DeliveryRow, holderOf, recordDeliveries } from "../../job-db/deliveries.ts";
import type { Lock } from "../../job-db/locks.ts";
import { type Attempt, type RunContext, warnOnce } from "../../job-kind/job-kind.ts";
import { withRetries } from "../../support/retry.ts";
import { type Connection, type Destination, type Parcel, SendError } from "../destinations/destination.ts";
import { hasDeliveries } from "./deliver-option.ts";
import { type Item, storable } from "./plan-delivery.ts";
import type { PublishedEdition } from "./published-edition.ts";

/** The destinations that have used up their retries in a run. They get one try a file until they take one. */
const troubled = new WeakMap<RunContext, Set<string>>();

/** Takes an attempt's files to one destination, and records each step in their rows. */
export class Courier {
  private connection: Connection | undefined;
  private readonly troubled: Set<string>;

  constructor(
    private readonly destination: Destination,
    private readonly edition: PublishedEdition,
    private readonly lock: Lock,
    private readonly attempt: Attempt,
  ) {
    this.troubled = troubled.get(attempt.run) ?? new Set();
    troubled.set(attempt.run, this.troubled);
  }

  /** A file that is not taken gets a `problem`. Throws only if the run is stopped, or cannot record. */
  async deliver(items: Item[]): Promise<void> {
    const parcels = new Map<string, [Item, ...Item[]]>();
    for (const item of items) {
      const { message_id, replaces, address } = item.row;
      const id = `${message_id} ${replaces} ${this.destination.type.overwrites ? address : ""}`;
      parcels.set(id, [...(parcels.get(id) ?? []), item] as [Item, ...Item[]]);
    }
    try {
      for (const parcel of parcels.values()) {
        const error = await this.deliverParcel(parcel);
        if (!error?.circumstances.isDown) continue;
        const left = items.map(({ row }) => row).filter(({ owed, problem }) => owed && !problem);
        const problem = `not tried, since the destination had just failed: ${this.describe(error)}`;
        return await this.record(left, { problem });
      }
    } finally {
      this.hangUp();
    }
  }

  /** One file for one or more addresses. Returns the error at which it gave up. */
  private async deliverParcel(items: [Item, ...Item[]]): Promise<SendError | undefined> {
    const { run, id } = this.attempt;
    const { name } = this.destination;
    const [{ row, delivery }] = items;
    const rows = items.map((item) => item.row);
    run.signal.throwIfAborted();
    if (row.is_withdrawal && row.place && !isSameRow(row, await holderOf(run.database, row)))
      return void (await this.record(rows, { arrived: "yes", owed: null }));

    const path = join(run.stagingDir, `${id}-outgoing`);
    const parcel = this.parcelOf(row, path);
    let pending = rows;
    let lastTry: Promise<void> | undefined;
    const tryOnce = async () => {
      const failures = await this.send(pending, (connection, addresses) =>
        connection.send(parcel, addresses, delivery.options),
      );
      pending = pending.filter((each) => failures.get(each)?.circumstances.isTransient);
      const error = failures.get(pending[0] ?? row) ?? [...failures.values()][0];
      if (error) throw error;
    };
    try {
      await withRetries(() => (lastTry = tryOnce()), {
        ...run.settings.network,
        peer: `destination ${name}`,
        retries: this.troubled.has(name) ? 0 : run.settings.network.retries,
        isTransient: (error) => error instanceof SendError && pending.length > 0,
        signal: run.signal,
      });
      this.troubled.delete(name);
      return undefined;
    } catch (error) {
      // When the run is stopped, the try under way still ends by recording what became of it.
      await lastTry?.catch(() => {});
      if (rows.every(({ owed }) => !owed) && error === run.signal.reason) return undefined;
      if (!(error instanceof SendError)) throw error;
      run.signal.throwIfAborted();
      if (error.circumstances.isTransient) this.troubled.add(name);
      return error;
    } finally {
      await rm(path, { force: true });
    }
  }

  /** One try. A row says "maybe" for as long as a kill would leave the result unknown. */
  private async send(
    rows: DeliveryRow[],
    transmit: (connection: Connection, addresses: string[]) => ReturnType<Connection["send"]>,
  ): Promise<Map<DeliveryRow, SendError>> {
    const { destination, attempt } = this;
    const { database, settings, signal } = attempt.run;
    const before = rows.map(({ arrived }) => arrived);
    const forAll = (error: SendError) => new Map(rows.map(({ address }) => [address, error]));

    let refused = new Map<string, SendError>();
    this.connection ??= await destination.type
      .connect(destination, settings.network, signal)
      .catch((error) => {
        const { message, circumstances } = asSendError(error);
        refused = forAll(new SendError(message, { ...circumstances, isDown: true }));
        return undefined;
      });
    if (this.connection) {
      const [upload] = rows.filter((row) => row.place && !row.is_withdrawal);
      if (!upload) await this.record(rows, { arrived: "maybe", problem: null });
      else if (!(await this.claim(upload))) return new Map();
      await this.lock.assertHeld();
      const addresses = rows.map(({ address }) => address);
      const sending = signal.aborted
        ? Promise.reject(signal.reason as Error)
        : transmit(this.connection, addresses);
      refused = (await sending.catch((error) => (this.hangUp(), forAll(asSendError(error))))) ?? refused;
    }

    const failures = new Map<DeliveryRow, SendError>();
    for (const [index, row] of rows.entries()) {
      const error = refused.get(row.address);
      if (error) failures.set(row, error);
      const arrived = !error ? "yes" : error.circumstances.mayHaveArrived ? "maybe" : before[index];
      const problem = error && !signal.aborted ? this.describe(error) : null;
      Object.assign(row, { arrived, problem, owed: error ? "due" : null });
      if ((!error || error.circumstances.mayHaveArrived) && !row.is_withdrawal)
        row.sent_at = new Date().toISOString();
    }
    await recordDeliveries(database, rows);
    return failures;
  }

  /** Whether the file may take its path. If not, the row says why, or the run warns that a later file stays. */
  private async claim(row: DeliveryRow): Promise<boolean> {
    const { database, jobs } = this.attempt.run;
    const others = jobs.filter((job) => job.id !== this.attempt.job.id && hasDeliveries(job));
    if (await claimPlace(database, { ...row, sent_at: new Date().toISOString() }, others)) return true;

    const holder = await holderOf(database, row);
    const rival = others.find(
      (job) => job.tableName === holder?.table_name && job.jobType === holder.job_type,
    );
    if (holder && !rival && holder.period_end > row.period_end) {
      const later = `${row.address} was last written for the later period ${holder.period_start}`;
      warnOnce(
        this.attempt,
        `not sent to ${row.destination}, since ${later}; to send each period, put {date} in "path"`,
      );
      await this.record([row], { owed: null, problem: null });
    } else {
      const problem = rival
        ? `this path holds the file of the job ${rival.tableName} for ${holder?.period_start}; give each job its own "path", as with {table}`
        : "another run has taken over this path; run again when it has ended";
      await this.record([row], { problem });
    }
    return false;
  }

  private parcelOf(row: DeliveryRow, path: string): Parcel {
    const { job, period, run } = this.attempt;
    let copied: Promise<void> | undefined;
    return {
      ...row.report,
      table: job.tableName,
      period,
      key: row.split_key ?? undefined,
      id: row.message_id,
      runId: run.id,
      edition: row.edition,
      isComplete: row.is_complete,
      isWithdrawal: row.is_withdrawal,
      replaces: row.replaces,
      location: this.edition.locate(row.report.file),
      localCopy: () => (copied ??= this.edition.copy(row.report, path, run.signal)).then(() => path),
    };
  }

  private record(rows: DeliveryRow[], change: Partial<DeliveryRow>): Promise<void> {
    for (const row of rows) Object.assign(row, change);
    return recordDeliveries(this.attempt.run.database, rows);
  }

  /** A server's words may repeat a secret, or hold anything. */
  private describe({ message }: SendError): string {
    return storable(this.attempt.run.settings.redact(message)).replace(/\p{Cc}+/gu, " ");
  }

  private hangUp(): void {
    this.connection?.close();
    this.connection = undefined;
  }
}

const isSameRow = (a: DeliveryRow, b: DeliveryRow | undefined) =>
  (["table_name", "job_type", "period_start", "receiver"] as const).every((name) => a[name] === b?.[name]);

function asSendError(cause: unknown): SendError {
  return cause instanceof SendError ? cause : new SendError(messageOf(cause), { cause });
}
