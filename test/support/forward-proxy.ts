import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { connect } from "node:net";
import { pipeline } from "node:stream";
import { onTestFinished } from "vitest";

/**
 * A proxy as HTTP_PROXY names one. It sends everything to one port on loopback, whatever was asked for, so a test can
 * name a server where nothing listens. `login` is the `user:password` that it demands.
 */
export async function startForwardProxy(port, { login, tls } = {}) {
  const requests = [];
  const admits = ({ method, url, headers }) => {
    requests.push(`${method} ${url}`);
    return !login || headers["proxy-authorization"] === `Basic ${btoa(login)}`;
  };
  const server = tls ? https.createServer(tls) : http.createServer();
  server.on("request", (request, response) => {
    if (!admits(request)) return response.writeHead(407).end();
    const { method, headers, url } = request;
    const path = url.replace(/^http:\/\/[^/]+/, "");
    const onward = http.request({ host: "127.0.0.1", port, method, path, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(onward.on("error", () => response.destroy()));
  });
  server.on("connect", (request, socket) => {
    if (!admits(request)) return socket.end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    pipeline(socket, connect(port, "127.0.0.1"), socket, () => {});
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { address: `127.0.0.1:${server.address().port}`, requests };
}
