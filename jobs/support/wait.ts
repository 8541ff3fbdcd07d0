import { setTimeout as sleep } from "node:timers/promises";
import { untilAborted } from "./retry.ts";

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
