import http from "node:http";
import https from "node:https";
import { onTestFinished } from "vitest";

/** A loopback proxy that notes each request. `intercept` returns true if it has dealt with one itself. */
export async function startProxy(port, { intercept = () => false, tls } = {}) {
  const requests = [];
  const handle = async (request, response) => {
    const { method, url: path, headers } = request;
    requests.push(`${method} ${decodeURIComponent(path)}`);
    if (await intercept(request, response)) return;
    const onward = http.request({ host: "127.0.0.1", port, method, path, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(onward.on("error", () => response.destroy()));
  };
  const server = tls ? https.createServer(tls, handle) : http.createServer(handle);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `${tls ? "https" : "http"}://127.0.0.1:${server.address().port}`, requests };
}
