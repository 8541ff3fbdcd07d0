import pRetry from "p-retry";
import { codeOf } from "../../config/errors.ts";
import { formatSeconds } from "./format.ts";

export interface RetryPolicy {
  retries: number;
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
  const { retries, isTransient, signal } = policy;
  return pRetry((attempt) => untilAborted(action(attempt), signal), {
    retries,
    minTimeout: 200,
    maxTimeout: 15_000,
    randomize: true,
    signal,
    shouldRetry: ({ error }) => isTransient(error),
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
