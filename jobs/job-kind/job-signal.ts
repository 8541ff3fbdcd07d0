import type { Attempt } from "./job-kind.ts";

export interface JobSignal {
  signal: AbortSignal;
  abort: (reason: unknown) => void;
  /** Call when the query has ended: `timeout_seconds` does not cover what follows. */
  stopClock: () => void;
}

/** Aborts when the run stops or the job's query runs out of time. */
export function jobSignal({ run, resources }: Attempt, timeoutSeconds: number | undefined): JobSignal {
  const controller = new AbortController();
  const abort = (reason: unknown) => controller.abort(reason);

  // AbortSignal.any would keep every job's signal alive for as long as the run.
  const onStop = () => abort(run.signal.reason);
  if (run.signal.aborted) onStop();
  run.signal.addEventListener("abort", onStop);
  resources.defer(() => run.signal.removeEventListener("abort", onStop));

  const onTimeout = () => {
    const message = `cancelled after ${timeoutSeconds} s; make the query cheaper, or raise options.timeout_seconds`;
    abort(Object.assign(new Error(message), { code: "TIMEOUT" }));
  };
  const timer = timeoutSeconds === undefined ? undefined : setTimeout(onTimeout, timeoutSeconds * 1000);
  const stopClock = () => clearTimeout(timer);
  resources.defer(stopClock);
  return { signal: controller.signal, abort, stopClock };
}
