import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import { type AddressInfo, isIP, isIPv6 } from "node:net";
import { messageOf, UsageError } from "../../config/errors.ts";
import type { Logger } from "../../config/logger.ts";
import type { Settings } from "../../config/settings.ts";
import { formatTime } from "../support/format.ts";
import { attemptPage } from "./attempt-page.ts";
import type { WithDatabase } from "./database-reader.ts";
import { jobPage } from "./job-page.ts";
import { overviewPage } from "./overview-page.ts";
import { notice, type Page, wholePage } from "./page.ts";
import { STYLE } from "./style.ts";

interface Site {
  host: string;
  port: number;
  /** Extra names to accept in the Host header (`--allow-host`). */
  allowedHosts: string[];
  source: WithDatabase;
  settings: Settings;
  logger: Logger;
}

interface Reply {
  status: number;
  type: string;
  text: string;
}

const PAGES = new Map([
  ["/", overviewPage],
  ["/job", jobPage],
  ["/attempt", attemptPage],
]);

const HEADERS = {
  "content-security-policy":
    "default-src 'none'; style-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "no-referrer",
  "cache-control": "no-store",
  allow: "GET, HEAD",
};

const BUSY = "A run is using the embedded database";

export async function serve(site: Site) {
  const { host, port } = site;
  const server = createServer((request, response) => {
    void answer(request, site).then(({ status, type, text }) => {
      response.writeHead(status, { ...HEADERS, "content-type": `${type}; charset=utf-8` }).end(text);
    });
  });
  await once(server.listen(port, host), "listening").catch((error: unknown) => {
    throw new UsageError(
      `cannot listen on ${host}:${port}: ${messageOf(error)}; choose another --port or --host`,
    );
  });
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${bound.port}/`,
    isLoopback: /^(127\.|::1$)/.test(bound.address),
    close: () => server.close().closeAllConnections(),
  };
}

/** Handles one request. Never throws: errors become error pages. */
async function answer({ method, headers, url = "" }: IncomingMessage, site: Site): Promise<Reply> {
  const plain = (status: number, text: string) => ({ status, type: "text/plain", text: `${text}\n` });
  if (!isOwnHost(headers.host, site))
    return plain(403, "This page does not go by that name; to allow it, start daybook ui with --allow-host.");
  if (method !== "GET" && method !== "HEAD") return plain(405, "This page is read-only.");
  const [, path = "", search] = /^([^?]*)(.*)$/s.exec(url) ?? [];
  if (path === "/style.css") return { status: 200, type: "text/css", text: STYLE };
  const pageFor = PAGES.get(path);
  if (!pageFor) return plain(404, "There is no such page.");

  const { settings, logger, source } = site;
  const send = (page: Page, asOf = new Date(), warning?: string): Reply => {
    const { text } = wholePage(page, `${formatTime(asOf, settings.zone)} ${settings.zone}`, warning);
    return { status: page.status ?? 200, type: "text/html", text };
  };
  return source(async ({ database, staleSince }) => {
    if (!database)
      return send({ ...notice(503, BUSY, "The jobs appear here as soon as it ends."), reloads: true });
    const now = staleSince ?? new Date();
    const page = await pageFor({ database, settings, now, query: new URLSearchParams(search) });
    return send(
      page,
      now,
      staleSince && `${BUSY}. This is how things stood at ${formatTime(now, settings.zone)}.`,
    );
  }).catch((error: unknown) => {
    const message = settings.redact(messageOf(error));
    if (error instanceof UsageError) return send(notice(400, "This cannot be shown", message));
    logger.error(message);
    return send({ ...notice(503, "Cannot read the job database", message), reloads: true });
  });
}

/** Guards against DNS rebinding: the Host header must be an IP address, localhost or an allowed name. */
function isOwnHost(header: string | undefined, { host, allowedHosts }: Site): boolean {
  const [, inBrackets, plain] = /^(?:\[(.+)\]|([^:]+))(?::\d+)?$/.exec(header ?? "") ?? [];
  const name = (inBrackets ?? plain ?? "").toLowerCase();
  return isIP(name) !== 0 || ["localhost", host, ...allowedHosts].some((own) => own.toLowerCase() === name);
}
