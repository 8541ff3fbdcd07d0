import { setTimeout as sleep } from "node:timers/promises";
import pRetry from "p-retry";
import { codeOf, messageOf } from "../../config/errors.ts";
import { formatSeconds } from "./format.ts";

export interface RetryPolicy {
  /** Who is asked, for the log: "the job database". */
  peer: string;
  retries: number;
  /** Told of each further try. */
  onRetry: ((message: string) => unknown) | undefined;
  isTransient: (error: unknown) => boolean;
  signal?: AbortSignal;
}

const NETWORK_FAULTS = new Set([
  "ECONNRESET",
  "ECONNREFUSED",
  "ECONNABORTED",
  "EPIPE",
  "ETIMEDOUT",
  "EHOSTUNREACH",
  "ENETUNREACH",
  "EAI_AGAIN",
  "ERR_STREAM_PREMATURE_CLOSE",
]);

export function isNetworkFault(error: unknown): boolean {
  return NETWORK_FAULTS.has(codeOf(error) ?? "");
}

/** The error for a missed deadline. It counts as a network fault. */
export function timedOut(timeoutMs: number): Error {
  const message = `no answer within ${formatSeconds(timeoutMs)} (NETWORK_TIMEOUT_SECONDS)`;
  return Object.assign(new Error(message), { code: "ETIMEDOUT" });
}

/** Repeats an action after transient faults, waiting 0.2 to 0.4 s at first and twice as long each time. */
export function withRetries<T>(action: (attempt: number) => Promise<T>, policy: RetryPolicy): Promise<T> {
  const { peer, retries, onRetry, isTransient, signal } = policy;
  return pRetry((attempt) => untilAborted(action(attempt), signal), {
    retries,
    minTimeout: 200,
    maxTimeout: 15_000,
    randomize: true,
    signal,
    shouldRetry({ error, attemptNumber, retriesLeft }) {
      if (retriesLeft === 0 || !isTransient(error)) return false;
      const [finding] = messageOf(error).split("\n");
      if (!signal?.aborted) onRetry?.(`${peer}: ${finding}; retrying (${attemptNumber} of ${retries})`);
      return true;
    },
  });
}

/** Stops waiting for work that cannot itself be cancelled. */
export function untilAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const stop = () => reject(signal.reason as Error);
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop, { once: true });
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", stop));
  });
}

/** Fails with `timedOut` if the work takes too long. `ended` aborts however it ends, so that it can let go of a socket. */
export async function withDeadline<T>(
  timeoutMs: number,
  work: (ended: AbortSignal) => Promise<T>,
): Promise<T> {
  const end = new AbortController();
  const timer = setTimeout(() => end.abort(timedOut(timeoutMs)), timeoutMs);
  try {
    return await untilAborted(work(end.signal), end.signal);
  } finally {
    clearTimeout(timer);
    end.abort();
  }
}

export interface WaitOptions {
  waitMs: number;
  signal?: AbortSignal;
  /** Called once, if the first try fails. */
  onWait?: () => void;
}

/** Polls `tryOnce` until it returns a value, such as a lock. Returns `undefined` after `waitMs`. */
export async function waitFor<T>(
  tryOnce: () => Promise<T | undefined>,
  { waitMs, signal, onWait }: WaitOptions,
): Promise<T | undefined> {
  const deadline = performance.now() + waitMs;
  for (let tries = 1; ; tries++) {
    const result = await tryOnce();
    if (result !== undefined || performance.now() >= deadline) return result;
    if (tries === 1) onWait?.();
    await untilAborted(sleep(Math.min(50 * tries, 500)), signal);
  }
}
