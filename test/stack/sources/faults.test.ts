import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { freePort } from "../../support/free-port.ts";
import { startProxy } from "../../support/proxy.ts";
import { BUCKETS, s3Client } from "../support/seaweed.ts";
import { catalogEnv, sparkSql, stack, uniqueName } from "../support/stack.ts";
import { lakeProject, query } from "./lakehouse.ts";

const ns = uniqueName("faults");
const createTable = (name) =>
  `CREATE TABLE ice.${ns}.${name} USING iceberg PARTITIONED BY (n) AS SELECT * FROM VALUES (1, 'a'), (2, 'b') AS t(n, s)`;

beforeAll(() => sparkSql(`CREATE NAMESPACE ice.${ns}`, createTable("sound"), createTable("holed")));

/** Publishes a report, runs it again after `breakIt`, sees that nothing changed, and gives that run's log row. */
async function failedRun(table, breakIt) {
  const project = await lakeProject({ ...catalogEnv("hive"), NETWORK_RETRIES: "1" });
  await project.addJob("report", `FROM ice.${ns}.${table} ORDER BY n`);
  await project.succeed(["1", "2025-01-15"]);
  const published = async () => [
    project.report("report"),
    project.marker("report"),
    await s3Client(stack.s3).listObjects(BUCKETS.exports, `${project.env.OUTPUT_PATH}/`, true).toArray(),
  ];
  const before = await published();

  const { code } = await project.run(["1", "2025-01-15"], await breakIt());
  expect(await published()).toEqual(before);
  const log = await project.log();
  expect(log.map(({ status }) => status)).toEqual(["success", "failed"]);
  expect(log[1].operation_type).toBe("EXECUTE_SQL");
  return { code, message: log[1].message };
}

async function listen(onSocket) {
  const server = createServer((socket) => onSocket(socket.on("error", () => {})));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  return server.address().port;
}

test("a metastore that is down", async () => {
  const uri = `thrift://127.0.0.1:${await freePort()}`;
  const { code, message } = await failedRun("sound", () => ({ CATALOG_ICE_URI: uri }));
  expect(code).toBe(1);
  expect(message).toContain(`cannot read catalog "ice" (hive, ${uri}): connect ECONNREFUSED`);
  expect(message).toContain("check that the server is up, and CATALOG_ICE_URI");
});

test.each([
  ["hive", "thrift://"],
  ["jdbc", "postgresql://someone@"],
  ["rest", "http://"],
])("a %s catalog that stays silent, or hangs up", async (type, scheme) => {
  const failure = async (onSocket) => {
    const CATALOG_ICE_URI = `${scheme}127.0.0.1:${await listen(onSocket)}`;
    const env = {
      ...catalogEnv(type, "ice"),
      CATALOG_ICE_URI,
      NETWORK_TIMEOUT_SECONDS: "2",
      NETWORK_RETRIES: "0",
    };
    return (await query(`FROM ice.${ns}.sound`, env)).stderr;
  };
  expect(await failure((socket) => socket.resume())).toContain(
    "no answer within 2 s (NETWORK_TIMEOUT_SECONDS)",
  );
  expect(await failure((socket) => socket.resume().end())).toContain("check that the server is up");
});

test("a metastore whose answer comes in pieces costs nothing", async () => {
  const port = await listen(async (socket) => {
    const metastore = connect(Number(new URL(stack.metastoreUri).port), "127.0.0.1");
    for await (const answer of socket.pipe(metastore)) {
      for (let at = 0; at < answer.length; at += 301)
        await sleep(5, socket.write(answer.subarray(at, at + 301)));
    }
  });
  const env = { ...catalogEnv("hive"), CATALOG_ICE_URI: `thrift://127.0.0.1:${port}` };
  expect((await query(`FROM ice.${ns}.sound ORDER BY n`, env)).stdout).toBe("1|a\n2|b\n");
});

test("a missing data file", async () => {
  const [[path]] = await sparkSql(`SELECT file_path FROM ice.${ns}.holed.files`);
  const key = path.split("/").slice(3).join("/");
  const { code, message } = await failedRun("holed", () =>
    s3Client(stack.s3).removeObject(BUCKETS.lake, key),
  );
  expect(code).toBe(1);
  expect(message).toContain(key.split("/").at(-1));
  expect(message).toContain("The file does not exist");
});

/** Sends the start of an answer, and then cuts the connection. */
const cut = (response) =>
  response.writeHead(206, { "content-length": 5000 }).write("Obj", () => response.destroy()) || true;

test.each([
  ["the manifest list", /snap-.*\.avro/],
  ["a manifest", /-m\d+\.avro/],
])("a connection that is cut while reading %s", async (_, file) => {
  const store = await startProxy(stack.s3.port, {
    intercept: ({ url }, response) => file.test(url) && cut(response),
  });
  const { message } = await failedRun("sound", () => ({ MINIO_ENDPOINT: store.url }));
  expect(message).toMatch(file);
  expect(message).toContain("Check that the server is up");
});

test("a connection that is cut once costs nothing", async () => {
  let cuts = 0;
  const store = await startProxy(stack.s3.port, {
    intercept: ({ url }, response) => /-m\d+\.avro/.test(url) && cuts++ === 0 && cut(response),
  });
  const { stdout, stderr } = await query(`FROM ice.${ns}.sound ORDER BY n`, {
    ...catalogEnv("hive"),
    MINIO_ENDPOINT: store.url,
  });
  expect(stdout, stderr).toBe("1|a\n2|b\n");
  expect(cuts).toBeGreaterThan(1);
});
