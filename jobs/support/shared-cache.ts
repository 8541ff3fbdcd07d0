import { untilAborted } from "./retry.ts";

/** Results that all sessions of a run share, also when they ask at the same time. A failure or a miss is not kept. */
export class SharedCache<T> {
  private readonly results = new Map<string, Promise<T>>();

  async get(key: string, signal: AbortSignal, make: () => Promise<T>): Promise<T> {
    for (let shared = this.results.get(key); shared; shared = this.results.get(key)) {
      try {
        return await untilAborted(shared, signal);
      } catch {
        // The session that was at work may just have been cancelled, so this one tries for itself.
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
