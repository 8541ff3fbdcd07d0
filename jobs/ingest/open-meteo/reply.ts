import * as v from "valibot";
import { calendarDay } from "../../calendar/dates.ts";
import type { Instant } from "../../calendar/time-range.ts";
import { daysOf, type Question } from "./question.ts";

export interface Hour {
  ts: Instant;
  /** One for each variable of the question. */
  values: (number | null)[];
}

/** A 200 response with an incomplete or wrong body, as the service sends when it fails in mid-stream. */
export class BrokenReply extends Error {}

const HOUR_MS = 3_600_000;
const REPLY = v.object({
  utc_offset_seconds: v.optional(v.literal(0)),
  hourly: v.looseObject({ time: v.array(v.string()) }),
});
const SERIES = v.array(v.nullable(v.pipe(v.number(), v.finite())));
const REFUSAL = v.object({ reason: v.string() });

/** Parses a reply. Throws unless it has every requested hour, so truncation is not read as missing data. */
export function readHours(body: string, question: Question): Hour[] {
  const reply = parseJson(body);
  if (!v.is(REPLY, reply)) throw new BrokenReply("its reply is cut short, or is not hourly data in UTC");

  const first = calendarDay(question.firstDay).toMillis();
  const times = Array.from({ length: daysOf(question) * 24 }, (_, hour) =>
    new Date(first + hour * HOUR_MS).toISOString().slice(0, 16),
  );
  if (times.join() !== reply.hourly.time.join())
    throw new BrokenReply("its reply holds other hours than were asked for");

  const series = question.variables.map((name) => {
    const values = reply.hourly[name];
    if (v.is(SERIES, values) && values.length === times.length) return values;
    throw new BrokenReply(`its reply lacks a number or null for each hour of ${name}`);
  });
  return times.map((time, at) => ({
    ts: `${time.replace("T", " ")}:00`,
    values: series.map((values) => values[at] ?? null),
  }));
}

export function hasReadings({ values }: Hour): boolean {
  return values.some((value) => value !== null);
}

export function reasonIn(body: string): string | undefined {
  const reply = parseJson(body);
  return v.is(REFUSAL, reply) ? reply.reason : undefined;
}

function parseJson(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}
