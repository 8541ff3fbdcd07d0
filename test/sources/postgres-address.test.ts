import { chmodSync, chownSync } from "node:fs";
import { dirname } from "node:path";
import { expect, inject, it, onTestFinished } from "vitest";
import { catalogDatabase } from "../../jobs/sources/iceberg/catalog-database.ts";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { createCertificate } from "../support/certificate.ts";
import { createDatabase, startPostgres } from "../support/postgres.ts";
import { temporaryFolder } from "../support/project.ts";

function ask({ host, port, user, password }, parameters, sql, database = "postgres") {
  const { catalogs, network } = loadSettings({
    DAYBOOK_HOME: temporaryFolder(),
    NETWORK_RETRIES: "0",
    CATALOG_ICE_TYPE: "jdbc",
    CATALOG_ICE_URI: `jdbc:postgresql://${host}:${port}/${database}?user=${user}&password=${password}&${parameters}`,
  });
  return catalogDatabase(catalogs.at(-1), network)(sql, [], new AbortController().signal);
}

/** Whether the connection is encrypted, or why there is none. */
const outcome = (address, parameters) =>
  ask(address, parameters, "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()").then(
    ([{ ssl }]) => ssl,
    ({ message }) => message,
  );

it("gives ssl, sslmode and sslrootcert the JDBC driver's meanings on a server with a private certificate", async () => {
  const { keyFile, caFile } = createCertificate();
  chmodSync(dirname(keyFile), 0o755);
  if (process.getuid() === 0) chownSync(keyFile, 65534, 65534);
  const server = await startPostgres({ ssl: "on", ssl_cert_file: caFile, ssl_key_file: keyFile });
  onTestFinished(server.stop);
  const untrusted = expect.stringMatching(/self.signed.*sslrootcert/);
  const expected = {
    "": true,
    "ssl=false": true,
    "sslmode=disable&ssl=true": false,
    "sslmode=allow": false,
    "sslmode=prefer": true,
    "sslmode=require": true,
    "sslmode=no-verify": true,
    ssl: untrusted,
    "ssl=true": untrusted,
    "sslmode=verify-ca": untrusted,
    "ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory": true,
    [`sslmode=verify-full&sslrootcert=${caFile}`]: true,
    "sslmode=verify-full&sslrootcert=missing.pem": expect.stringContaining(
      "missing.pem, which does not exist",
    ),
    "sslmode=strict": expect.stringContaining("must be one of disable"),
  };
  for (const [parameters, result] of Object.entries(expected))
    expect(await outcome(server.address, parameters), parameters).toEqual(result);

  const byOtherName = (mode) =>
    outcome({ ...server.address, host: "localhost" }, `sslmode=${mode}&sslrootcert=${caFile}`);
  expect([await byOtherName("verify-ca"), await byOtherName("verify-full")]).toEqual([
    true,
    expect.stringContaining("does not match"),
  ]);
});

it("goes without TLS on a server that has none, unless the address demands it", async () => {
  const outcomes = ["", "ssl=false", "sslmode=prefer", "sslmode=require"].map((each) =>
    outcome(inject("postgres"), each),
  );
  expect(await Promise.all(outcomes)).toEqual([
    false,
    false,
    false,
    expect.stringContaining("does not support SSL"),
  ]);
});

it("looks for the catalog's tables in currentSchema", async () => {
  const { env, query } = await createDatabase(inject("postgres"));
  await query("CREATE SCHEMA lake; CREATE TABLE lake.iceberg_tables AS SELECT 1 AS n");
  expect(
    await ask(inject("postgres"), "currentSchema=other,lake", "TABLE iceberg_tables", env.PG_DATABASE),
  ).toEqual([{ n: 1 }]);
});
