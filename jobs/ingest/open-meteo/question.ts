import type { Settings } from "../../../config/settings.ts";
import { calendarDay, type IsoDate } from "../../calendar/dates.ts";
import type { Location } from "../locations.ts";
import type { Dataset } from "./datasets.ts";

/** What one request asks for. The days are UTC, and both are included. */
export interface Question {
  dataset: Dataset;
  location: Location;
  variables: string[];
  firstDay: IsoDate;
  lastDay: IsoDate;
}

export function daysOf({ firstDay, lastDay }: Question): number {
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

/** The request URL without the API key, so it is safe to show and to use as a cache key. */
export function addressOf(question: Question, service: Settings["openMeteo"]): string {
  const { origin, pathname } = endpointOf(question.dataset, service);
  const query = new URLSearchParams({
    latitude: String(question.location.latitude),
    longitude: String(question.location.longitude),
    hourly: question.variables.join(","),
    start_date: question.firstDay,
    end_date: question.lastDay,
    // With a named zone, the service would apply today's UTC offset to all dates.
    timezone: "GMT",
  });
  return `${origin}${pathname}?${query.toString()}`;
}
