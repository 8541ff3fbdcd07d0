import * as v from "valibot";
import { causesOf, messageOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { calendarDay, type IsoDate } from "../../calendar/dates.ts";
import type { Instant } from "../../calendar/time-range.ts";
import { isNetworkFault, timedOut } from "../../support/retry.ts";
import type { Location } from "../locations.ts";
import type { Dataset } from "./datasets.ts";

/** What one request asks for. The days are UTC, and both are included. */
export interface HourlyQuery {
  dataset: Dataset;
  location: Location;
  variables: string[];
  firstDay: IsoDate;
  lastDay: IsoDate;
}

export function daysOf({ firstDay, lastDay }: HourlyQuery): number {
  return calendarDay(lastDay).diff(calendarDay(firstDay), "days").days + 1;
}

export function endpointOf({ host, path, urlSetting }: Dataset, service: Settings["openMeteo"]): URL {
  const address = service[urlSetting.key] ?? `https://${service.apiKey ? "customer-" : ""}${host}`;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) {
    throw new Error(
      `${urlSetting.name} must be an http:// or https:// address with no login or query; a key goes in OPEN_METEO_API_KEY`,
    );
  }
  if (url.pathname === "/") url.pathname = path;
  return url;
}

/** The same service as a user without a key sees it. */
export function withoutKey(settings: Settings, dataset: Dataset): Settings {
  const { openMeteo } = settings;
  const url = endpointOf(dataset, openMeteo).href.replace(`//customer-${dataset.host}`, `//${dataset.host}`);
  return { ...settings, openMeteo: { ...openMeteo, apiKey: undefined, [dataset.urlSetting.key]: url } };
}

/** Whether the key is valid, but its plan lacks this API, as the Standard plan lacks the weather archive. */
export function isOutsidePlan(error: unknown): boolean {
  return error instanceof HttpError && error.status === 403 && /\brequires\b.*\bplan\b/i.test(error.message);
}

/** The request URL without the API key, so it is safe to show and to use as a cache key. */
export function addressOf(query: HourlyQuery, service: Settings["openMeteo"]): string {
  const { origin, pathname } = endpointOf(query.dataset, service);
  const search = new URLSearchParams({
    latitude: String(query.location.latitude),
    longitude: String(query.location.longitude),
    hourly: query.variables.join(","),
    start_date: query.firstDay,
    end_date: query.lastDay,
    // With a named zone, the service would apply today's UTC offset to all dates.
    timezone: "GMT",
  });
  return `${origin}${pathname}?${search.toString()}`;
}

export const SET_KEY = "set OPEN_METEO_API_KEY (for weather, of the Professional plan)";
export const RESUME = "then run the same command again";

/** The service's answer when it is not 200. */
export class HttpError extends Error {
  /** Which rate limit was hit, such as "daily". The service gives it only as its reason's first word. */
  readonly limit?: string;

  constructor(
    readonly status: number,
    reason: string | undefined,
  ) {
    super(`it answered ${status}${reason ? `, "${reason}"` : ""}`);
    this.limit =
      status === 429 ? /^(minutely|hourly|daily|monthly)/.exec(reason?.toLowerCase() ?? "")?.[1] : undefined;
  }
}

/** Sends one request, without retries. Returns the body of a 200, and throws otherwise. */
export async function request(query: HourlyQuery, settings: Settings, stop: AbortSignal): Promise<string> {
  const { openMeteo, network, redact } = settings;
  const key = openMeteo.apiKey ? `&apikey=${encodeURIComponent(openMeteo.apiKey)}` : "";
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(timedOut(network.timeoutMs)), network.timeoutMs);
  const onStop = () => controller.abort(stop.reason);
  stop.addEventListener("abort", onStop);
  try {
    stop.throwIfAborted();
    // Do not follow redirects, which could send the API key to another host.
    const response = await fetch(addressOf(query, openMeteo) + key, {
      signal: controller.signal,
      redirect: "manual",
    });
    const body = await response.text();
    if (response.status === 200) return body;
    throw new HttpError(response.status, redact(reasonIn(body) ?? ""));
  } finally {
    clearTimeout(timer);
    stop.removeEventListener("abort", onStop);
  }
}

export function isTransient(error: unknown): boolean {
  if (error instanceof HttpError)
    return error.status >= 500 || (error.status === 429 && (error.limit ?? "minutely") === "minutely");
  const isSocketFault = (cause: Error) =>
    isNetworkFault(cause) || ("code" in cause && String(cause.code).startsWith("UND_ERR_"));
  return error instanceof BrokenReply || causesOf(error).some(isSocketFault);
}

/** The error to show the user once retrying has been given up. */
export function explain(error: unknown, query: HourlyQuery, settings: Settings): Error {
  const { dataset, location, firstDay, lastDay } = query;
  const [code, remedy] = classify(error, dataset.urlSetting.name);
  const finding = settings.redact(messageOf(causesOf(error).at(-1)));
  const { host } = endpointOf(dataset, settings.openMeteo);
  const message = `could not get ${location.id}, ${firstDay} to ${lastDay}, from ${host}: ${finding}; ${remedy}`;
  return Object.assign(new Error(message), { code });
}

function classify(error: unknown, urlSetting: string): [code: string, remedy: string] {
  if (error instanceof BrokenReply)
    return ["BROKEN_REPLY", `try again later, and check ${urlSetting} if it is set`];
  if (!(error instanceof HttpError))
    return ["UNREACHABLE", `check the network, and ${urlSetting} if it is set`];
  if (error.status === 429) return ["RATE_LIMITED", `wait or ${SET_KEY}, ${RESUME}`];
  if (error.status >= 500) return ["UNAVAILABLE", `wait, ${RESUME}`];
  if (error.status === 400)
    return ["REFUSED", "correct what it names: the dates, options.variables or OPEN_METEO_API_KEY"];
  return ["REFUSED", `check ${urlSetting} and OPEN_METEO_API_KEY`];
}

export interface Hour {
  ts: Instant;
  /** One for each variable of the query. */
  values: (number | null)[];
}

/** A 200 response with an incomplete or wrong body, as the service sends when it fails in mid-stream. */
class BrokenReply extends Error {}

const HOUR_MS = 3_600_000;
const REPLY = v.object({
  utc_offset_seconds: v.optional(v.literal(0)),
  hourly: v.looseObject({ time: v.array(v.string()) }),
});
const SERIES = v.array(v.nullable(v.pipe(v.number(), v.finite())));
const ERROR_REPLY = v.object({ reason: v.string() });

/** Parses a reply. Throws unless it has every requested hour, so truncation is not read as missing data. */
export function readHours(body: string, query: HourlyQuery): Hour[] {
  const reply = parseJson(body);
  if (!v.is(REPLY, reply)) throw new BrokenReply("its reply is cut short, or is not hourly data in UTC");

  const first = calendarDay(query.firstDay).toMillis();
  const times = Array.from({ length: daysOf(query) * 24 }, (_, hour) =>
    new Date(first + hour * HOUR_MS).toISOString().slice(0, 16),
  );
  if (times.join() !== reply.hourly.time.join())
    throw new BrokenReply("its reply holds other hours than were asked for");

  const series = query.variables.map((name) => {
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

function reasonIn(body: string): string | undefined {
  const reply = parseJson(body);
  return v.is(ERROR_REPLY, reply) ? reply.reason : undefined;
}

function parseJson(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}
