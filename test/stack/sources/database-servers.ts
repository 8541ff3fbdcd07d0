// PostgreSQL and MariaDB behind one interface. Neither is in UTC, and both log what they are asked.
import { mkdtempSync, readFileSync, rmSync, chmodSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startPostgres } from "../../support/postgres.ts";
import { runSql } from "../support/databases.ts";
import { startMariadb } from "../support/mariadb.ts";

/** Has every character that a URL, SQL or a connection string must escape. */
export const PASSWORD = String.raw`s3cret @:/?#&+%41'"\=é`;

export const uriOf = (scheme, port, password = PASSWORD) =>
  `${scheme}://writer:${encodeURIComponent(password)}@127.0.0.1:${port}/sales`;

export const SERVERS = {
  async postgres() {
    const logs = mkdtempSync(join(tmpdir(), "daybook-log-"));
    chmodSync(logs, 0o777);
    const { address, stop } = await startPostgres({
      timezone: "America/Los_Angeles",
      datestyle: "SQL,DMY",
      log_statement: "all",
      logging_collector: "on",
      log_directory: logs,
      log_filename: "log",
      log_file_mode: "0644",
    });
    const admin = (database) =>
      `postgresql://${address.user}:${address.password}@127.0.0.1:${address.port}/${database}`;
    await runSql(admin("postgres"), `CREATE ROLE writer LOGIN PASSWORD $$${PASSWORD}$$`);
    await runSql(admin("postgres"), "CREATE DATABASE sales OWNER writer");
    const run = async (sql) =>
      void (await runSql(admin("sales"), `SET ROLE writer; SET TIME ZONE 'UTC'; ${sql}`));
    await run("CREATE SCHEMA sales");
    return {
      port: address.port,
      run,
      log: () => readFileSync(join(logs, "log"), "utf8"),
      /** A type of text whose order is not that of its bytes. */
      looseText: 'varchar(20) COLLATE "und-x-icu"',
      times: { local: "timestamp(6)", instant: "timestamptz" },
      stop: () => stop().then(() => rmSync(logs, { recursive: true })),
    };
  },

  async mysql() {
    const { port, query, stop } = await startMariadb("--default-time-zone=+07:00", "--general-log");
    const password = PASSWORD.replace(/['\\]/g, "\\$&");
    await query(`CREATE DATABASE sales CHARACTER SET utf8mb4; CREATE USER writer IDENTIFIED BY '${password}';
      GRANT ALL ON sales.* TO writer; DROP USER IF EXISTS ''@localhost`);
    const [[folder, file]] = await query("SELECT @@datadir, @@general_log_file");
    return {
      port,
      run: async (sql) => void (await query(`SET time_zone = '+00:00', sql_mode = 'ANSI_QUOTES'; ${sql}`)),
      log: () => readFileSync(join(folder, file), "utf8"),
      looseText: "varchar(20) COLLATE utf8mb4_general_ci",
      times: { local: "datetime(6)", instant: "timestamp(6) NULL" },
      stop,
    };
  },
};
