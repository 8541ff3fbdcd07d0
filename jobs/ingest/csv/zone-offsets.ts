import type { Zone } from "luxon";

const DAY_SECONDS = 86_400;

/** From this local time on, the zone is `offset` seconds ahead of UTC. `null` while a clock change skips or repeats times. */
interface Span {
  from: number;
  offset: number | null;
}

/**
 * Makes SQL that turns a local time on one of these days (counted from 1970) into UTC, and gives NULL for one that does
 * not occur or occurs twice. DuckDB's own conversion is slow, and picks one of the two without a word.
 */
export function toUtcSql(zone: Zone, days: number[]): { toUtc: (local: string) => string; hasGaps: boolean } {
  const offsetAt = (seconds: number) => Math.round(zone.offset(seconds * 1000) * 60);
  const around = new Set(days.flatMap((day) => [day - 1, day, day + 1, day + 2]));
  const [first = 0, ...later] = [...around].sort((a, b) => a - b).map((day) => day * DAY_SECONDS);

  let [previous, offset] = [first, offsetAt(first)];
  const spans: Span[] = [{ from: -Infinity, offset }];
  for (const midnight of later) {
    const next = offsetAt(midnight);
    if (next !== offset) {
      const change = firstSecond(previous, midnight, (seconds) => offsetAt(seconds) === next);
      spans.push({ from: change + Math.min(offset, next), offset: null });
      spans.push({ from: change + Math.max(offset, next), offset: next });
    }
    [previous, offset] = [midnight, next];
  }
  return {
    toUtc: (local) => `make_timestamp(epoch_us(${local}) - ${offsetSql(local, spans)})`,
    hasGaps: spans.length > 1,
  };
}

function firstSecond(after: number, until: number, isReached: (seconds: number) => boolean): number {
  if (until - after <= 1) return until;
  const middle = Math.floor((after + until) / 2);
  return isReached(middle) ? firstSecond(after, middle, isReached) : firstSecond(middle, until, isReached);
}

/** A binary search, so that decades of clock changes cost a row only a few comparisons. */
function offsetSql(local: string, spans: Span[]): string {
  const middle = spans.length >> 1;
  const { from, offset } = spans[middle] ?? { from: 0, offset: 0 };
  if (middle === 0) return `CAST(${offset === null ? "NULL" : offset * 1e6} AS BIGINT)`;
  const [before, after] = [spans.slice(0, middle), spans.slice(middle)].map((half) => offsetSql(local, half));
  return `CASE WHEN ${local} < make_timestamp(${from * 1e6}) THEN ${before} ELSE ${after} END`;
}
