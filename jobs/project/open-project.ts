import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import type { Logger } from "../../config/logger.ts";
import type { Settings } from "../../config/settings.ts";
import type { Invocation } from "../run/invocation.ts";

export function newInvocation(
  settings: Settings,
  logger: Logger,
  signal: AbortSignal = new AbortController().signal,
): Invocation {
  setMaxListeners(0, signal); // Every job that runs in parallel listens.
  const onNoJobs: Invocation["onNoJobs"] = async (run) => (await import("./sample.ts")).setUpSampleIfNew(run);
  return { id: randomUUID(), now: new Date(), settings, logger, signal, onNoJobs };
}
