import { once } from "node:events";
import http from "node:http";
import net from "node:net";

/*
 * Loopback proxies that name each request and ask `decide(name)` what to do with it. It answers with
 * `{ before, after }`: each is called with `{ cut, refuse }`, before the server gets the request or before the client
 * gets the answer, and returns true to let it pass. Neither passing nor cutting it stalls the connection.
 */

export const s3Proxy = (port, decide) => httpProxy(port, (request) => decide(`S3 ${nameOfS3(request)}`));

export const hookProxy = (port, decide) => httpProxy(port, ({ method }) => decide(`hook ${method}`));

function httpProxy(port, decide) {
  return listen(
    http.createServer(async (request, response) => {
      const { before, after } = decide(request);
      const controls = {
        cut: () => request.socket.destroy(),
        refuse: (status) => response.writeHead(status).end(),
      };
      if (before && !(await before(controls))) return void request.resume();

      const { method, url: path, headers } = request;
      const upstream = http.request(
        { host: "127.0.0.1", port, method, path, headers, agent: false },
        async (answer) => {
          answer.on("error", controls.cut);
          if (after && !(await after(controls))) answer.resume();
          else answer.pipe(response.writeHead(answer.statusCode, answer.headers));
        },
      );
      upstream.on("error", controls.cut);
      request.on("error", () => upstream.destroy()).pipe(upstream);
    }),
  );
}

function nameOfS3({ method, url }) {
  const { pathname, searchParams } = new URL(url, "http://s3");
  const key = searchParams.get("prefix") ?? pathname.split("/").slice(2).join("/");
  const part = searchParams.has("partNumber") && `part ${searchParams.get("partNumber")}`;
  const action = part || ["uploads", "uploadId", "delete", "prefix"].find((name) => searchParams.has(name));
  return [method, key, action].filter(Boolean).join(" ");
}

export const postgresProxy = (port, decide) =>
  socketProxy(
    port,
    (name) => decide(`PostgreSQL ${name}`),
    () => (bytes) => [bytes.length, nameOfStatement(bytes)],
  );

export const smtpProxy = (port, decide) => socketProxy(port, (name) => decide(`SMTP ${name}`), smtpRequests);

export const sftpProxy = (port, decide) => socketProxy(port, (name) => decide(`SFTP ${name}`), sshPackets);

/**
 * `newReader()` gives a connection's function from the client's unread bytes to the length and name of its next
 * request. A length of 0 waits for more bytes, and a request without a name always passes.
 */
function socketProxy(port, decide, newReader) {
  return listen(
    net.createServer({ noDelay: true }, (client) => {
      const server = net.connect({ port, host: "127.0.0.1", noDelay: true });
      const cut = () => [client, server].forEach((socket) => socket.destroy());
      const refuse = () => client.end("421 closing for now\r\n");
      const next = newReader();
      const onAnswer = [];
      let open = Promise.resolve(true);
      let unread = Buffer.alloc(0);
      const then = (step) => (open = open.then((isOpen) => isOpen && step()));
      const pass = (gate) => gate && then(() => gate({ cut, refuse }));

      client.on("data", (bytes) => {
        unread = Buffer.concat([unread, bytes]);
        while (unread.length > 0) {
          const [length, name] = next(unread);
          if (length === 0 || length > unread.length) break;
          const request = unread.subarray(0, length);
          unread = unread.subarray(length);
          const { before, after } = name ? decide(name) : {};
          pass(before);
          then(() => (onAnswer.push(after), server.write(request), true));
        }
      });
      server.on("data", (bytes) => {
        onAnswer.splice(0).forEach(pass);
        then(() => (client.write(bytes), true));
      });
      for (const socket of [client, server]) socket.on("error", cut).on("close", () => void open.then(cut));
    }),
  );
}

/** Each command, and a mail's text as one request. */
function smtpRequests() {
  let isText = false;
  return (bytes) => {
    const ending = isText ? "\r\n.\r\n" : "\r\n";
    const end = bytes.indexOf(ending);
    if (end < 0) return [0];
    const name = isText ? "message" : bytes.toString("latin1", 0, 4);
    isText = name === "DATA";
    return [end + ending.length, name === "QUIT" ? undefined : name];
  };
}

/** The greeting, then each packet. After NEWKEYS only a packet's length can be read, and a tag follows it. */
function sshPackets() {
  const [NEWKEYS, TAG_BYTES] = [21, 16];
  let stage = "greeting";
  return (bytes) => {
    if (stage === "greeting") return ((stage = "handshake"), [bytes.indexOf("\n") + 1, "greeting"]);
    if (bytes.length < 6) return [0];
    const [name, length] = [stage, 4 + bytes.readUInt32BE() + (stage === "packet" ? TAG_BYTES : 0)];
    if (length <= bytes.length && bytes[5] === NEWKEYS) stage = "packet";
    return [length, name];
  };
}

function nameOfStatement(bytes) {
  if (bytes[0] === 0) return "log in";
  if (!"PQ".includes(String.fromCharCode(bytes[0]))) return undefined;
  const sql = bytes.toString("latin1", 5);
  return (
    /(?:INSERT INTO|UPDATE) \w+|pg_\w*advisory\w*|(?<=FROM )(?:pg_|etl_|view_|daybook_)\w+|SET/.exec(
      sql,
    )?.[0] ?? "other"
  );
}

async function listen(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: server.address().port,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
