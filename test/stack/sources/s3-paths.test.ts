import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { loadExtension } from "../../../jobs/engine/duckdb/extensions.ts";
import { SqlError } from "../../../jobs/sql/probe.ts";
import { createProject, emptyHome, filesUnder, temporaryFolder } from "../../support/project.ts";
import { startProxy } from "../../support/proxy.ts";
import { extensionDirectory } from "../support/cache.ts";
import { BUCKETS, s3Client } from "../support/seaweed.ts";
import { catalogEnv, sparkSql, stack, uniqueName } from "../support/stack.ts";
import { query } from "./lakehouse.ts";

const name = uniqueName("paths");
const root = `${BUCKETS.lake}/${name}`;

beforeAll(async () => {
  await s3Client(stack.s3).putObject(BUCKETS.lake, `${name}/rates.csv`, "code,rate\nUSD,25\n");
  await sparkSql(
    `CREATE NAMESPACE ice.${name}`,
    `CREATE TABLE ice.${name}.one USING iceberg AS SELECT 1 AS n`,
    `CREATE TABLE spark_catalog.${name}.trips USING parquet PARTITIONED BY (month)
     LOCATION 's3a://${root}/Gold/trips' AS SELECT 5 AS n, '01' AS month`,
  );
});

test("reads s3:// and s3a:// paths, and a parquet catalog, with the MINIO_ keys", async () => {
  const { stdout, stderr } = await query(
    `FROM read_csv('s3://${root}/rates.csv'), read_parquet('s3a://${root}/Gold/trips/*/*.parquet') p, files.gold.trips t
     SELECT rate, p.n, t.month`,
    { CATALOG_FILES_TYPE: "parquet", CATALOG_FILES_WAREHOUSE: `s3a://${root}` },
  );
  expect(stdout, stderr).toBe("25|5|01\n");
});

test("keeps the secret key from SQL", async () => {
  const { stdout } = await query(
    `SELECT secret_string FROM duckdb_secrets(), 's3://${root}/rates.csv' UNION ALL SELECT value FROM duckdb_settings()`,
  );
  expect(stdout).toContain("secret=redacted");
  expect(stdout).not.toContain(stack.s3.secretKey);
});

test("trusts a private CA only when MINIO_CA_FILE names it", async () => {
  const [key, cert] = ["key.pem", "cert.pem"].map((file) => join(temporaryFolder(), file));
  const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  const store = await startProxy(stack.s3.port, {
    tls: { key: readFileSync(key), cert: readFileSync(cert) },
  });
  const env = { ...catalogEnv("hive"), MINIO_ENDPOINT: store.url, NETWORK_RETRIES: "0" };

  expect((await query(`FROM ice.${name}.one`, env)).stderr).toContain("MINIO_CA_FILE");
  expect(store.requests).toEqual([]);
  const { stdout, stderr } = await query(`FROM ice.${name}.one`, { ...env, MINIO_CA_FILE: cert });
  expect(stdout, stderr).toBe("1\n");
});

test("lets a template bring its own secret where no MINIO_ setting exists", async () => {
  const { port, accessKey, secretKey } = stack.s3;
  const project = await createProject({
    postgres: stack.postgres,
    env: { DUCKDB_EXTENSION_DIR: extensionDirectory },
  });
  const secret = `CREATE SECRET (TYPE s3, KEY_ID '${accessKey}', SECRET '${secretKey}', ENDPOINT '127.0.0.1:${port}',
    USE_SSL false, URL_STYLE 'path')`;
  const { stdout } = await project.succeed([
    "query",
    `${secret}; FROM 's3://${root}/rates.csv'`,
    "--format",
    "csv",
  ]);
  expect(stdout).toBe("code|rate\nUSD|25\n");
});

/** A mirror of DuckDB's download site, on loopback. */
async function startRepository() {
  const files = filesUnder(extensionDirectory);
  const server = createServer(({ url }, response) => {
    const file = files.find((each) => url === `/${each}.gz`);
    if (file) response.end(gzipSync(readFileSync(join(extensionDirectory, file)), { level: 0 }));
    else response.writeHead(404).end();
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test("extensions install fills the folder that a query found empty", async () => {
  const env = { ...catalogEnv("hive"), DUCKDB_EXTENSION_DIR: join(temporaryFolder(), "extensions") };
  expect((await query(`FROM ice.${name}.one`, env)).stderr).toContain('Run "daybook extensions install"');

  const install = ["extensions", "install", "--repository", await startRepository()];
  const home = emptyHome(env);
  expect((await home.succeed(install)).stdout).toMatch(/^Installed .*httpfs.*\n.*avro.*\n.*iceberg.*\n$/);
  expect((await query(`FROM ice.${name}.one`, env)).stdout).toBe("1\n");
  expect((await home.run([...install, "icebreg"])).stderr).toContain(
    "cannot install the extension 'icebreg'",
  );
});

test("downloads an extension on first need where no folder is set", async () => {
  const folder = temporaryFolder();
  const duckdb = await DuckDBInstance.create(":memory:", {
    extension_directory: folder,
    custom_extension_repository: await startRepository(),
  });
  onTestFinished(() => duckdb.closeSync());
  const connection = await duckdb.connect();
  await loadExtension("avro", undefined, (statement) =>
    connection.run(statement).catch(({ message }) => Promise.reject(new SqlError(message, "IO"))),
  );
  expect(filesUnder(folder)).toContainEqual(expect.stringMatching(/avro.duckdb_extension$/));
});
