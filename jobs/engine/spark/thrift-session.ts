import { setTimeout as sleep } from "node:timers/promises";
import type {
  Column,
  OperationHandle,
  RowSet,
  SessionHandle,
  Status,
} from "hive-driver/dist/hive/Types/index.js";
import { FatalError } from "../../../config/errors.ts";
import { SqlError, type TextRow } from "../../sql/probe.ts";
import type { Statement } from "../../sql/script.ts";
import { untilAborted } from "../../support/retry.ts";
import type { SparkAddress } from "./address.ts";
import { Connection, type ThriftRequest } from "./connection.ts";
import { failureOf, summaryOf } from "./failure.ts";

// From TCLIService.thrift.
const PROTOCOL_V10 = 9;
const STATUS_ERROR = 3;
const FETCH_NEXT = 0;
const STATE = { finished: 2, cancelled: 3, failed: 5, timedOut: 8 };
const RUNNING_STATES = [0, 1, 7];

/** How long the server may delay a status reply while it waits for the statement to end. */
const LONG_POLL_MS = 5000;
/** Kyuubi may have to start a Spark application. It makes the first statement wait for that, or else the opening. */
const OPEN_DEADLINE_FACTOR = 5;
const CLEAN_UP_DEADLINE_MS = 2 * LONG_POLL_MS;

/** One connection with one HiveServer2 session on it. `timeoutMs` bounds each call, not a statement. */
export async function openThriftSession(address: SparkAddress, timeoutMs: number, signal?: AbortSignal) {
  signal?.throwIfAborted();
  const connection = new Connection(address);
  const request = {
    client_protocol: PROTOCOL_V10,
    username: address.user,
    password: address.password,
    configuration: {
      // Keep polls short: a cancel request is queued behind the current poll.
      "set:hiveconf:hive.server2.long.polling.timeout": "500",
      ...(address.database && { "use:database": address.database }),
    },
  };
  try {
    const opening = connection.call(
      (driver) => driver.openSession(request),
      timeoutMs * OPEN_DEADLINE_FACTOR,
    );
    const { status, sessionHandle } = await untilAborted(opening, signal);
    if (status.statusCode < STATUS_ERROR) return new ThriftSession(connection, sessionHandle, timeoutMs);
    throw new FatalError(
      `Spark refused a session: ${summaryOf(status.errorMessage ?? undefined)}; check SPARK_URI and the server's log`,
    );
  } catch (error) {
    connection.close();
    throw error;
  }
}

export class ThriftSession {
  private hasStarted = false;

  constructor(
    private readonly connection: Connection,
    private readonly sessionHandle: SessionHandle,
    private readonly timeoutMs: number,
  ) {}

  /** Aborting the signal cancels the statement in Spark. */
  async run(source: string | Statement, signal?: AbortSignal): Promise<TextRow[]> {
    const statement = typeof source === "string" ? { sql: source, line: 1 } : source;
    const request = { sessionHandle: this.sessionHandle, statement: statement.sql, runAsync: true };
    const timeoutMs = this.timeoutMs * (this.hasStarted ? 1 : OPEN_DEADLINE_FACTOR);
    const { status, operationHandle } = await this.call(
      (driver) => driver.executeStatement(request),
      signal,
      timeoutMs,
    );
    expectAccepted(status);
    this.hasStarted = true;
    try {
      await this.finish(operationHandle, statement, signal);
      return operationHandle.hasResultSet ? await this.fetch(operationHandle, statement, signal) : [];
    } finally {
      if (signal?.aborted) await this.cleanUpCall((driver) => driver.cancelOperation({ operationHandle }));
      await this.cleanUpCall((driver) => driver.closeOperation({ operationHandle }));
    }
  }

  /** Never fails: the server also ends a session whose connection is gone. */
  async close(): Promise<void> {
    await this.cleanUpCall((driver) => driver.closeSession({ sessionHandle: this.sessionHandle }));
    this.connection.close();
  }

  private async finish(operationHandle: OperationHandle, statement: Statement, signal?: AbortSignal) {
    let pollsForReason = 10;
    for (let pauseMs = 5; ; pauseMs = Math.min(pauseMs * 2, 100)) {
      const reply = await this.call((driver) => driver.getOperationStatus({ operationHandle }), signal);
      expectAccepted(reply.status);
      const state = reply.operationState ?? -1;
      if (state === STATE.finished) return;
      // Spark may report the failed state just before it has the error message, so poll a few more times.
      if (state === STATE.failed && (reply.errorMessage || pollsForReason-- === 0))
        throw failureOf(reply.errorMessage ?? undefined, statement);
      if (state === STATE.cancelled)
        throw new SqlError("the statement was cancelled on the Spark server", "CANCELLED");
      if (state === STATE.timedOut) {
        throw new SqlError(
          "the statement passed the Spark server's time limit; raise spark.sql.thriftServer.queryTimeout",
          "TIMED_OUT",
        );
      }
      if (![...RUNNING_STATES, STATE.failed].includes(state))
        throw new FatalError("Spark dropped a running statement; see the server's log");
      await sleep(pauseMs);
    }
  }

  private async fetch(operationHandle: OperationHandle, statement: Statement, signal?: AbortSignal) {
    const request = { operationHandle, orientation: FETCH_NEXT, maxRows: 10_000 };
    const rows: TextRow[] = [];
    // Spark always reports `hasMoreRows` as false, so only an empty page marks the end.
    for (;;) {
      const { status, results } = await this.call((driver) => driver.fetchResults(request), signal);
      if (status.statusCode >= STATUS_ERROR) throw failureOf(status.errorMessage ?? undefined, statement);
      const page = textRows(results);
      if (page.length === 0) return rows;
      rows.push(...page);
    }
  }

  private async call<T>(
    request: ThriftRequest<T>,
    signal?: AbortSignal,
    timeoutMs = this.timeoutMs,
  ): Promise<T> {
    signal?.throwIfAborted();
    return untilAborted(this.connection.call(request, timeoutMs + LONG_POLL_MS), signal);
  }

  /** Makes a clean-up call and ignores its failure. If the connection is lost, the next call reports it. */
  private async cleanUpCall(request: ThriftRequest<unknown>): Promise<void> {
    await this.connection.call(request, CLEAN_UP_DEADLINE_MS).catch(() => undefined);
  }
}

/** A statement's own errors arrive in its polled state, so an error status means the session is gone. */
function expectAccepted(status: Status) {
  if (status.statusCode < STATUS_ERROR) return;
  throw new FatalError(
    `lost the Spark session: ${summaryOf(status.errorMessage)}; see the server's log, and run again`,
  );
}

/** Thrift's 64-bit integer: eight bytes at an offset. */
interface Int64 {
  buffer: Buffer;
  offset: number;
}

type Value = string | boolean | number | Buffer | Int64;

/** A page of Thrift's column-wise results as rows of text. hive-driver's own reader rounds BIGINT and DECIMAL. */
export function textRows(page: RowSet | undefined): TextRow[] {
  const columns = (page?.columns ?? []).map(textColumn);
  return (columns[0] ?? []).map((_, row) => columns.map((column) => column[row] ?? null));
}

function textColumn(column: Column): (string | null)[] {
  const { values, nulls } = Object.values(column).find(Boolean) as { values: Value[]; nulls: Buffer };
  return values.map((value, row) => {
    if ((nulls[row >> 3] ?? 0) & (1 << (row & 7))) return null;
    if (typeof value === "number" && column.doubleVal) return doubleText(value);
    if (typeof value !== "object" || Buffer.isBuffer(value)) return value.toString();
    return value.buffer.readBigInt64BE(value.offset).toString();
  });
}

/** As Java prints a double: `1.0`, `1.0E7`, `1.0E-4`. */
function doubleText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const size = Math.abs(value);
  const [digits = "", exponent] = (size >= 1e-3 && size < 1e7 ? String(value) : value.toExponential()).split(
    "e",
  );
  return (digits.includes(".") ? digits : `${digits}.0`) + (exponent ? `E${Number(exponent)}` : "");
}
