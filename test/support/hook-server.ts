import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

export const HOOK_PATH = "/services/T0/very-secret-token";

/** Keeps each POST. Answers with each of `statuses` in turn, then with 200; a `null` never answers. */
export async function startHookServer() {
  const hook = { calls: [], statuses: [] };
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = await text(request).catch(() => "");
    if (method !== "POST" || !body) return void response.end();
    hook.calls.push({ url, headers, body: JSON.parse(body) });
    const [status = 200] = hook.statuses.splice(0, 1);
    if (status) response.writeHead(status).end(`Cannot POST ${url}`);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const { port } = server.address();
  return Object.assign(hook, { port, env: { DESTINATION_HOOK_URI: `http://127.0.0.1:${port}${HOOK_PATH}` } });
}
