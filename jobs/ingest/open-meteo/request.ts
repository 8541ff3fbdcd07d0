import { causesOf, messageOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { isNetworkFault, timedOut } from "../../support/retry.ts";
import { addressOf, endpointOf, type Question } from "./question.ts";
import { BrokenReply, reasonIn } from "./reply.ts";

export const RESUME = "then run the same command again";

/** The service's answer when it is not 200. */
export class Refusal extends Error {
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
export async function request(question: Question, settings: Settings, stop: AbortSignal): Promise<string> {
  const { openMeteo, network, redact } = settings;
  const key = openMeteo.apiKey ? `&apikey=${encodeURIComponent(openMeteo.apiKey)}` : "";
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(timedOut(network.timeoutMs)), network.timeoutMs);
  const onStop = () => controller.abort(stop.reason);
  stop.addEventListener("abort", onStop);
  try {
    stop.throwIfAborted();
    // Do not follow redirects, which could send the API key to another host.
    const response = await fetch(addressOf(question, openMeteo) + key, {
      signal: controller.signal,
      redirect: "manual",
    });
    const body = await response.text();
    if (response.status === 200) return body;
    throw new Refusal(response.status, redact(reasonIn(body) ?? ""));
  } finally {
    clearTimeout(timer);
    stop.removeEventListener("abort", onStop);
  }
}

export function isTransient(error: unknown): boolean {
  if (error instanceof Refusal)
    return error.status >= 500 || (error.status === 429 && (error.limit ?? "minutely") === "minutely");
  const isSocketFault = (cause: Error) =>
    isNetworkFault(cause) || ("code" in cause && String(cause.code).startsWith("UND_ERR_"));
  return error instanceof BrokenReply || causesOf(error).some(isSocketFault);
}

/** The error to show the user once retrying has been given up. */
export function explain(error: unknown, question: Question, settings: Settings): Error {
  const { dataset, location, firstDay, lastDay } = question;
  const [code, remedy] = classify(error, dataset.urlSetting.name);
  const finding = settings.redact(messageOf(causesOf(error).at(-1)));
  const { host } = endpointOf(dataset, settings.openMeteo);
  const message = `could not get ${location.id}, ${firstDay} to ${lastDay}, from ${host}: ${finding}; ${remedy}`;
  return Object.assign(new Error(message), { code });
}

function classify(error: unknown, urlSetting: string): [code: string, remedy: string] {
  if (error instanceof BrokenReply)
    return ["BROKEN_REPLY", `try again later, and check ${urlSetting} if it is set`];
  if (!(error instanceof Refusal))
    return ["UNREACHABLE", `check the network, and ${urlSetting} if it is set`];
  if (error.status === 429) return ["RATE_LIMITED", `wait or set OPEN_METEO_API_KEY, ${RESUME}`];
  if (error.status >= 500) return ["UNAVAILABLE", `wait, ${RESUME}`];
  if (error.status === 400)
    return ["REFUSED", "correct what it names: the dates, options.variables or OPEN_METEO_API_KEY"];
  return ["REFUSED", `check ${urlSetting} and OPEN_METEO_API_KEY`];
}
