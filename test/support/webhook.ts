import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** Answers with each of `statuses` in turn, then with 200. A `null` never answers. */
export async function receiver(...statuses) {
  const calls = [];
  const server = createServer(async (request, response) => {
    calls.push({ login: request.headers.authorization, body: await json(request) });
    const [status = 200] = statuses.splice(0, 1);
    if (status) response.writeHead(status).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { calls, WEBHOOK_URL: `http://bot:p%40ss@127.0.0.1:${server.address().port}/hooks/t0ken` };
}
