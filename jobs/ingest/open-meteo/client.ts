import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { readState, writeState } from "../../job-db/database.ts";
import { waitForLock } from "../../job-db/locks.ts";
import type { RunContext } from "../../job-kind/job-kind.ts";
import { formatSeconds } from "../../support/format.ts";
import { untilAborted, withRetries } from "../../support/retry.ts";
import {
  endpointOf,
  explain,
  type Hour,
  type HourlyQuery,
  HttpError,
  isOutsidePlan,
  isTransient,
  readHours,
  request,
  RESUME,
  SET_KEY,
  withoutKey,
} from "./api.ts";
import { isFinal, readCached, writeCached } from "./cache.ts";
import type { Dataset } from "./datasets.ts";
import { callsFor, delayFor, type Ledger, MINUTE_MS, withCalls } from "./rate-limit.ts";

interface Timer {
  now(): number;
  sleep(ms: number, signal: AbortSignal): Promise<void>;
}

const REAL_CLOCK: Timer = {
  now: Date.now,
  sleep: (ms, signal) => untilAborted(sleep(ms, undefined, { signal }), signal),
};

/** The `daybook_state` key of the call ledger, which makes rate limits hold across runs and machines. */
const LEDGER = "open_meteo_calls";

/** An Open-Meteo client with a disk cache, rate limiting and retries. */
export class OpenMeteo {
  readonly tally = { requests: 0, cached: 0 };
  private readonly outsidePlan = new Set<Dataset>();

  constructor(
    private readonly run: Pick<RunContext, "settings" | "database" | "logger" | "signal" | "now">,
    private readonly clock = REAL_CLOCK,
  ) {}

  /** `fresh` bypasses the cache. */
  async hours(query: HourlyQuery, { fresh = false } = {}): Promise<Hour[]> {
    const { settings, logger, now } = this.run;
    const cached = fresh ? undefined : await readCached(query, settings);
    if (cached) {
      this.tally.cached++;
      return cached;
    }
    const { body, hours } = await this.ask(query);
    if (isFinal(hours, query, now)) {
      await writeCached(body, query, settings).catch((error: unknown) =>
        logger.warn(`could not cache a reply, so it may be asked for again: ${messageOf(error)}`),
      );
    }
    return hours;
  }

  private async ask(query: HourlyQuery): Promise<{ body: string; hours: Hour[] }> {
    const { signal, logger } = this.run;
    const settings = this.settingsFor(query.dataset);
    let fault: unknown;
    const tryOnce = async () => {
      if (fault instanceof HttpError && fault.limit)
        await this.pause(MINUTE_MS, "Open-Meteo's limit for a minute is reached");
      const lock = await this.acquireRateLimit(callsFor(query), settings);
      try {
        this.tally.requests++;
        const body = await request(query, settings, signal);
        return { body, hours: readHours(body, query) };
      } catch (error) {
        throw (fault = error);
      } finally {
        await lock?.close();
      }
    };
    const policy = {
      ...settings.network,
      peer: "Open-Meteo",
      signal,
      isTransient: (error: unknown) => error === fault && isTransient(error),
    };
    return withRetries(tryOnce, policy).catch((error: unknown) => {
      if (settings.openMeteo.apiKey && isOutsidePlan(error)) {
        const { host, urlSetting } = query.dataset;
        if (!this.outsidePlan.has(query.dataset)) {
          logger.warn(
            `the plan of OPEN_METEO_API_KEY does not cover ${host}, so Daybook asks without the key, which is for ` +
              `non-commercial use only; upgrade the plan, or set ${urlSetting.name} to https://${host} to accept that`,
          );
        }
        this.outsidePlan.add(query.dataset);
        return this.ask(query);
      }
      throw error === fault && !signal.aborted ? explain(error, query, settings) : error;
    });
  }

  /** The free hosts take no key. */
  private settingsFor(dataset: Dataset): Settings {
    const { settings } = this.run;
    const isFree =
      this.outsidePlan.has(dataset) || endpointOf(dataset, settings.openMeteo).host === dataset.host;
    return isFree ? withoutKey(settings, dataset) : settings;
  }

  /** Waits for the free tier's rate limits and returns its one-request lock. An API key skips both. */
  private async acquireRateLimit(calls: number, settings: Settings) {
    const { database, signal } = this.run;
    if (settings.openMeteo.apiKey) return undefined;
    for (;;) {
      const lock = await waitForLock(database, "Open-Meteo", { waitMs: settings.lockWaitMs, signal });
      const delay = await this.reserveCalls(calls).catch(async (error: unknown) => {
        await lock.close();
        throw error;
      });
      if (!delay) return lock;
      await lock.close();

      const finding = `the ${delay.limit.calls} calls that Open-Meteo allows each ${delay.limit.per} are used up`;
      if (delay.limit.per === "day") {
        const remedy = `wait ${Math.ceil(delay.ms / 60 / MINUTE_MS)} hour(s) or ${SET_KEY}, ${RESUME}`;
        throw Object.assign(new Error(`${finding}; ${remedy}`), { code: "RATE_LIMITED" });
      }
      await this.pause(delay.ms, finding);
    }
  }

  /** Records the calls in the ledger or, if they would exceed a limit, returns the delay needed. */
  private async reserveCalls(calls: number) {
    const ledger = (await readState<Ledger>(this.run.database, LEDGER)) ?? [];
    const now = this.clock.now();
    const delay = delayFor(calls, ledger, now);
    if (!delay) await writeState(this.run.database, LEDGER, withCalls(calls, ledger, now));
    return delay;
  }

  private pause(ms: number, why: string): Promise<void> {
    this.run.logger.info(`${why}; waiting ${formatSeconds(ms)}`);
    return this.clock.sleep(ms, this.run.signal);
  }
}
