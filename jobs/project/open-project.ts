import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import type { Environment } from "../../config/env-file.ts";
import type { Logger } from "../../config/logger.ts";
import { type Settings, settingsFrom } from "../../config/settings.ts";
import type { Invocation } from "../run/invocation.ts";
import { CATALOG_TYPES } from "../sources/catalog-types.ts";

/** The settings in an environment, by default the process's, and in the `.env` files. */
export const loadSettings = (env?: Environment) => settingsFrom(CATALOG_TYPES, env);

export function newInvocation(
  settings: Settings,
  logger: Logger,
  signal: AbortSignal = new AbortController().signal,
): Invocation {
  setMaxListeners(0, signal); // Every job that runs in parallel listens.
  const onNoJobs: Invocation["onNoJobs"] = async (run) => (await import("./sample.ts")).setUpSampleIfNew(run);
  const network = { ...settings.network, onRetry: (message: string) => logger.warn(message) };
  return { id: randomUUID(), now: new Date(), settings: { ...settings, network }, logger, signal, onNoJobs };
}
