// node delay-proxy.js <port> <ms>: passes loopback connections on, holding what the client sends for that long. Prints its port.
import net from "node:net";

const [port, delayMs] = process.argv.slice(2).map(Number);
const server = net.createServer({ noDelay: true }, (client) => {
  const upstream = net.connect({ host: "127.0.0.1", port, noDelay: true });
  const later = (step) => (delayMs > 0 ? setTimeout(step, delayMs) : step());
  client.on("data", (bytes) => later(() => upstream.write(bytes)));
  client.on("close", () => later(() => upstream.end()));
  upstream.pipe(client);
  for (const socket of [client, upstream])
    socket.on("error", () => [client, upstream].map((each) => each.destroy()));
});
server.listen(0, "127.0.0.1", () => console.log(server.address().port));
