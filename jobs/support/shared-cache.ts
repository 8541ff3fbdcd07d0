import { untilAborted } from "./retry.ts";

/** A run-wide async cache. Concurrent callers share one computation; errors and `undefined` are not kept. */
export class SharedCache<T> {
  private readonly results = new Map<string, Promise<T>>();

  async get(key: string, signal: AbortSignal, make: () => Promise<T>): Promise<T> {
    for (let shared = this.results.get(key); shared; shared = this.results.get(key)) {
      try {
        return await untilAborted(shared, signal);
      } catch {
        // The caller that was computing it may have been cancelled, so try again with this caller's `make`.
        signal.throwIfAborted();
      }
    }
    const making = make();
    const drop = () => this.results.get(key) === making && this.results.delete(key);
    making.then((result) => result === undefined && drop(), drop);
    this.results.set(key, making);
    return making;
  }

  forget(key: string): void {
    this.results.delete(key);
  }

  clear(): void {
    this.results.clear();
  }
}
