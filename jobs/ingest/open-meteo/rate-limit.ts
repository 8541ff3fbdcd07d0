import { daysOf, type HourlyQuery } from "./api.ts";

export const MINUTE_MS = 60_000;

/** The free tier's rate limits. */
const LIMITS = [
  { per: "minute", calls: 600, ms: MINUTE_MS },
  { per: "hour", calls: 5_000, ms: 60 * MINUTE_MS },
  { per: "day", calls: 10_000, ms: 1440 * MINUTE_MS },
] as const;

/** The last 24 hours' calls, oldest first. One entry per minute, with the time of its last call. */
export type Ledger = { at: number; calls: number }[];

interface Delay {
  ms: number;
  limit: (typeof LIMITS)[number];
}

/** The service counts a request for over 14 days or 10 variables as several calls. */
export function callsFor(query: HourlyQuery): number {
  return Math.max(1, daysOf(query) / 14) * Math.max(1, query.variables.length / 10);
}

/** How long these calls must wait to stay within every limit. `undefined` when they need not. */
export function delayFor(calls: number, ledger: Ledger, now: number): Delay | undefined {
  const delays = LIMITS.map((limit) => {
    let total = calls;
    const blocker = ledger.findLast((entry) => (total += entry.calls) > limit.calls);
    return { ms: blocker ? blocker.at + limit.ms - now : 0, limit };
  });
  return delays.filter(({ ms }) => ms > 0).sort((a, b) => b.ms - a.ms)[0];
}

export function withCalls(calls: number, ledger: Ledger, now: number): Ledger {
  const minuteOf = (at: number) => Math.floor(at / MINUTE_MS);
  const kept = ledger.filter(({ at }) => at > now - LIMITS[2].ms);
  const last = kept.at(-1);
  if (!last || minuteOf(last.at) < minuteOf(now)) return [...kept, { at: now, calls }];
  return kept.with(-1, { at: Math.max(last.at, now), calls: last.calls + calls });
}
