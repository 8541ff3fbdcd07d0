import type { IncomingMessage, RequestOptions } from "node:http";
import { messageOf } from "../../../config/errors.ts";
import { UNITS } from "../../calendar/period.ts";
import { isNetworkFault, untilAborted, withDeadline } from "../../support/retry.ts";
import { type DestinationType, loginOf, type Parcel, SendError } from "./destination.ts";

/** Posts JSON that says where a file is published. Messages name the host alone, since the path may be a secret. */
export const hook: DestinationType = {
  noun: "a hook",
  options: [],
  overwrites: false,
  checkSettings() {},
  checkOptions() {},
  addressesOf: () => [""],

  async connect({ url, prefix }, { proxy: proxies, timeoutMs }, signal) {
    const { connectionOptions, routeTo, transportOf } = await import("../../support/route.ts");
    const server = { url: url.origin };
    const { proxy, note } = await routeTo(server, proxies);
    const where = url.host + note;

    const statusOf = (path: string, request: RequestOptions, body?: string) => {
      let mayHaveArrived = false;
      const ask = async (ended: AbortSignal) => {
        const options = { ...(await connectionOptions(server, proxy)), ...request, signal: ended };
        const answer = new Promise<IncomingMessage>((resolve, reject) =>
          transportOf(url.origin)
            .request(url.origin + path, options, resolve)
            .on("error", reject)
            .end(body, () => (mayHaveArrived = true)),
        );
        return (await untilAborted(answer, signal)).on("error", () => {}).resume().statusCode ?? 0;
      };
      return withDeadline(timeoutMs, ask).catch((cause: unknown) => {
        const message = /wrong version number|packet length too long/.test(messageOf(cause))
          ? `${where} does not answer in TLS; check the port in ${prefix}URI, or start it with http:// if the hook speaks plain HTTP`
          : `no answer from ${where}: ${messageOf(cause)}; check ${prefix}URI and its receiver`;
        // A repeat carries the same idempotency key.
        throw new SendError(message, {
          cause,
          mayHaveArrived,
          isDown: true,
          isTransient: isNetworkFault(cause),
        });
      });
    };

    return {
      async send(parcel) {
        const { user, password } = loginOf(url);
        const headers = { "content-type": "application/json", "idempotency-key": parcel.id };
        const request = {
          method: "POST",
          headers,
          auth: user || password ? `${user}:${password}` : undefined,
        };
        const status = await statusOf(url.pathname + url.search, request, JSON.stringify(bodyOf(parcel)));
        if (status >= 200 && status < 300) return;
        const remedy = status < 400 ? "redirects are not followed, so correct" : "check the receiver and";
        throw new SendError(`${where} answered ${status}; ${remedy} ${prefix}URI`, {
          isTransient: status >= 500 || status === 408 || status === 429,
          // A gateway that gave up waiting cannot know.
          mayHaveArrived: status === 502 || status === 504,
        });
      },
      async test() {
        const status = await statusOf("/", { method: "HEAD" });
        if (proxy && (status === 407 || status >= 502))
          throw new Error(`${where} answered ${status}; check the proxy's settings and ${prefix}URI`);
        return `${where} answers; only a delivery can test the hook's path and login`;
      },
      close() {},
    };
  },
};

function bodyOf({ id, table, period, key, edition, isWithdrawal, ...parcel }: Parcel) {
  const { file, location, rows, bytes, sha256 } = parcel;
  return {
    id,
    event: isWithdrawal ? "withdrawn" : "published",
    job: table,
    job_type: period.jobType,
    period: UNITS[period.jobType],
    date: period.date,
    period_start: period.startDate,
    period_end: period.endDate,
    key,
    edition,
    restated: parcel.replaces !== "nothing",
    complete: parcel.isComplete,
    file,
    ...(!isWithdrawal && { location, rows, bytes, sha256 }),
    run_id: parcel.runId,
  };
}
