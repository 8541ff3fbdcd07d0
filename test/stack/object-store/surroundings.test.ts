import { describe, expect, it } from "vitest";
import { createCertificate } from "../../support/certificate.ts";
import { startForwardProxy } from "../../support/forward-proxy.ts";
import { freePort } from "../../support/free-port.ts";
import { startProxy } from "../../support/proxy.ts";
import { lakeProject } from "../sources/lakehouse.ts";
import { catalogEnv, SPARK_CATALOGS, sparkSql, stack, storeEnv, uniqueName } from "../support/stack.ts";

const portOf = (address) => Number(/:(\d+)\/?$/.exec(address)[1]);
const STORE = portOf(stack.s3.endpoint);
const nowhere = async () => `127.0.0.1:${await freePort()}`;

/** Uploads one report, and reads it with DuckDB for a second. */
async function uploadAndRead(env) {
  const project = await lakeProject({ NETWORK_RETRIES: "0", ...env });
  const path = `s3://${storeEnv.MINIO_BUCKET}/${project.env.OUTPUT_PATH}/first/2025-01-15/first.csv`;
  await project.addJob("first", "SELECT 42 AS n");
  await project.addJob("second", `FROM read_csv('${path}', header = false)`, { depends_on: ["first"] });
  await project.succeed(["1", "2025-01-15"]);
  expect(project.report("second")).toBe("42\n");
}

describe("a store that only the proxy reaches", () => {
  it.each([
    ["HTTP_PROXY", "http://HOST/"],
    ["http_proxy", "HOST"],
    ["ALL_PROXY", "http://HOST"],
    ["HTTP_PROXY", "http://me:p%40ss@HOST", "me:p@ss"],
    ["HTTP_PROXY", "https://me:p%40ss@HOST", "me:p@ss"],
  ])("is read and written with %s=%s", async (name, form, login) => {
    const { tls, caFile } = form.startsWith("https") ? createCertificate() : {};
    const proxy = await startForwardProxy(STORE, { login, tls });
    const env = { [name]: form.replace("HOST", proxy.address), NODE_EXTRA_CA_CERTS: caFile };
    await uploadAndRead({ ...env, MINIO_ENDPOINT: await nowhere() });
  });

  it("is tunnelled to through HTTPS_PROXY if it speaks TLS", async () => {
    const { tls, caFile } = createCertificate();
    const proxy = await startForwardProxy(portOf((await startProxy(STORE, { tls })).url), {
      login: "me:word",
    });
    await uploadAndRead({
      HTTP_PROXY: await nowhere(),
      HTTPS_PROXY: `http://me:word@${proxy.address}/`,
      MINIO_ENDPOINT: `https://${await nowhere()}`,
      MINIO_CA_FILE: caFile,
    });
  });

  it("names the proxy that refuses the login, and hides the password", async () => {
    const proxy = await startForwardProxy(STORE, { login: "me:right" });
    const project = await lakeProject({
      HTTP_PROXY: `http://me:hush-word@${proxy.address}`,
      MINIO_ENDPOINT: await nowhere(),
    });
    const { stdout } = await project.run(["doctor"]);
    expect(stdout).toMatch(/FAIL store: .*the proxy 127.0.0.1:\d+ did not reach it either: it answered 407/);
    expect(stdout).not.toContain("hush-word");
  });
});

describe("a store within direct reach", () => {
  it.each([
    {},
    { NO_PROXY: "example.com, 127.0.0.1", MINIO_USE_PROXY: "true" },
    { no_proxy: `127.0.0.1:${STORE}`, MINIO_USE_PROXY: "true" },
  ])("is read and written without the proxy, given %j", async (env) => {
    const proxy = await startForwardProxy(STORE);
    await uploadAndRead({ HTTP_PROXY: `http://me:word@${proxy.address}/`, ...env });
    expect(proxy.requests).toEqual([]);
  });

  it("is read and written through the proxy with MINIO_USE_PROXY", async () => {
    const proxy = await startForwardProxy(STORE);
    await uploadAndRead({ HTTP_PROXY: proxy.address, MINIO_USE_PROXY: "true" });
    for (const method of ["PUT", "GET"])
      expect(proxy.requests).toContainEqual(expect.stringMatching(`^${method} .*/first.csv`));
  });
});

it("downloads extensions through a proxy with a login", async () => {
  const mirror = await startProxy(0, { intercept: (_, response) => response.writeHead(404).end() });
  const proxy = await startForwardProxy(portOf(mirror.url), { login: "me:p@ss" });
  const project = await lakeProject({
    HTTP_PROXY: `http://me:p%40ss@${proxy.address}/`,
    DUCKDB_EXTENSION_DIR: "extensions",
  });
  await project.run(["extensions", "install", "--repository", `http://${await nowhere()}`]);
  expect(mirror.requests).toContainEqual(expect.stringContaining("httpfs.duckdb_extension"));
});

describe("session tokens", () => {
  /** The tokens that a run sends. The stack's server knows no temporary keys, so it is a stand-in that answers. */
  async function tokensSent(env, sql = "FROM read_blob('s3://bucket/key')") {
    const tokens = new Set();
    const intercept = ({ headers }, response) => {
      tokens.add(headers["x-amz-security-token"]);
      return response.writeHead(403).end();
    };
    const project = await lakeProject({ ...env, MINIO_ENDPOINT: (await startProxy(0, { intercept })).url });
    await project.run(["query", sql]);
    return [...tokens];
  }

  it("are not taken from AWS_SESSION_TOKEN", async () => {
    expect(await tokensSent({ AWS_SESSION_TOKEN: "unrelated" })).toEqual([undefined]);
  });

  it("are taken from MINIO_SESSION_TOKEN", async () => {
    expect(await tokensSent({ AWS_SESSION_TOKEN: "unrelated", MINIO_SESSION_TOKEN: "ours" })).toEqual([
      "ours",
    ]);
  });

  it("still reach a template's own secret from AWS_SESSION_TOKEN", async () => {
    const tokens = [];
    const other = await startProxy(0, {
      intercept: ({ headers }, response) =>
        tokens.push(headers["x-amz-security-token"]) && response.writeHead(403).end(),
    });
    const secret = `CREATE SECRET (TYPE s3, ENDPOINT '${new URL(other.url).host}', USE_SSL false, URL_STYLE 'path')`;
    const env = { AWS_ACCESS_KEY_ID: "id", AWS_SECRET_ACCESS_KEY: "key", AWS_SESSION_TOKEN: "theirs" };
    await tokensSent(env, `${secret}; FROM read_blob('s3://bucket/key')`);
    expect(tokens).toContain("theirs");
  });
});

describe("a REST catalog", () => {
  async function withLoad(env) {
    const project = await lakeProject({ ...catalogEnv("rest"), NETWORK_RETRIES: "0", ...env });
    const schema_name = uniqueName("surroundings");
    await project.addJob("numbers", "SELECT 42 AS n", {
      kind: "load",
      schema_name,
      options: { catalog: "rest" },
    });
    return { project, table: `rest.${schema_name}.numbers` };
  }

  it("is written behind its own private CA, beside a store that has another", async () => {
    const [ofCatalog, ofStore] = [createCertificate("catalog"), createCertificate("store")];
    const { project, table } = await withLoad({
      CATALOG_REST_URI: (await startProxy(portOf(stack.s3.restUri), ofCatalog)).url,
      CATALOG_REST_CA_FILE: ofCatalog.caFile,
      MINIO_ENDPOINT: (await startProxy(STORE, ofStore)).url,
      MINIO_CA_FILE: ofStore.caFile,
    });
    await project.succeed(["load"]);
    expect((await project.succeed(["query", `FROM ${table}`])).stdout).toContain("42");
    const { stdout } = await project.succeed(["doctor"]);
    expect(stdout).toMatch(
      /ok +store through duckdb: reads[^]*ok +catalog rest: .*read a row[^]*ok +writing to catalog rest/,
    );
    const untrusted = await project.run(["doctor"], { CATALOG_REST_CA_FILE: "" });
    expect(untrusted.stdout).toMatch(
      /FAIL catalog rest: .*CATALOG_REST_CA_FILE[^]*FAIL writing to catalog rest: .*_CA_FILE/,
    );
  });

  it("is read and written through the proxy if nothing else reaches it", async () => {
    const proxy = await startForwardProxy(portOf(stack.s3.restUri));
    const CATALOG_REST_URI = `http://${await nowhere()}`;
    // NO_PROXY goes by the host's name, so the store needs another.
    const env = {
      HTTP_PROXY: `http://${proxy.address}/`,
      CATALOG_REST_URI,
      MINIO_ENDPOINT: `localhost:${STORE}`,
    };
    const { project, table } = await withLoad(env);
    await project.succeed(["load"]);
    expect((await project.succeed(["query", `FROM ${table}`])).stdout).toContain("42");
  });

  it.each(["metadata.json", ".parquet"])(
    "fails doctor if it lists tables whose %s cannot be read",
    async (file) => {
      const { project } = await withLoad();
      await project.succeed(["load"]);
      const intercept = ({ url }, response) => url.includes(file) && response.writeHead(403).end();
      const { code, stdout } = await project.run(["doctor"], {
        MINIO_ENDPOINT: (await startProxy(STORE, { intercept })).url,
      });
      expect(stdout).toMatch(/FAIL catalog rest: lists its tables, but cannot read .*403/);
      expect(code).toBe(1);
    },
  );
});

it.each(["hive", "hive-db", "jdbc", "hadoop"])("has doctor read a row of a %s catalog", async (type) => {
  const namespace = `${SPARK_CATALOGS[type]}.${uniqueName("doctor")}`;
  await sparkSql(
    `CREATE NAMESPACE ${namespace}`,
    `CREATE TABLE ${namespace}.numbers USING iceberg AS SELECT 1 AS n`,
  );
  const project = await lakeProject(catalogEnv(type));
  expect((await project.succeed(["doctor"])).stdout).toMatch(
    new RegExp(`ok +catalog .*${type}; .*read a row`),
  );
});

it("fails doctor if uploads work and DuckDB's reads do not", async () => {
  const intercept = ({ headers }, response) =>
    /duckdb/i.test(headers["user-agent"]) && response.writeHead(403).end();
  const project = await lakeProject({ MINIO_ENDPOINT: (await startProxy(STORE, { intercept })).url });
  expect((await project.run(["doctor"])).stdout).toMatch(/ok +store: [^]*FAIL store through duckdb: .*403/);
});
