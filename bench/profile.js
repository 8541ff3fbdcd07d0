// Loaded into each of Daybook's runs by `PROFILE=<file> npm run bench`. Appends how long its calls took, by kind.
import { appendFileSync } from "node:fs";
import { DuckdbProcess } from "../dist/jobs/engine/duckdb/duckdb-process.js";
import { Postgres } from "../dist/jobs/job-db/postgres.js";
import { S3Connection } from "../dist/jobs/object-store/s3-connection.js";

const kinds = {};

function time(prototype, method, kindOf) {
  const original = prototype[method];
  prototype[method] = function (...args) {
    const started = performance.now();
    const kind = (kinds[kindOf(...args)] ??= { first: started, calls: 0, ms: 0, longest: 0 });
    return original.apply(this, args).finally(() => {
      const ms = performance.now() - started;
      Object.assign(kind, { calls: kind.calls + 1, ms: kind.ms + ms, longest: Math.max(kind.longest, ms) });
    });
  };
}

time(DuckdbProcess.prototype, "call", (method, sql) => {
  if (method === "rowsAside") return "DuckDB: watching memory";
  if (method === "open" || /^LOAD /.test(sql)) return "DuckDB: starting";
  if (/^COPY /.test(sql)) return "DuckDB: queries";
  return /read_avro|read_blob|parquet_schema/.test(sql)
    ? "DuckDB: choosing files"
    : "DuckDB: binding and tidying";
});
time(S3Connection.prototype, "call", () => "S3");
time(Postgres.prototype, "query", () => "PostgreSQL");

process.on("exit", () => {
  const { user, system } = process.cpuUsage();
  const whole = { ms: performance.now(), ownCpuMs: (user + system) / 1000 };
  const rounded = (_, value) => (typeof value === "number" ? Math.round(value) : value);
  const lines = Object.entries({ whole, ...kinds }).map(
    ([name, each]) => `${name} ${JSON.stringify(each, rounded)}`,
  );
  appendFileSync(process.env.PROFILE, `${process.argv.slice(2).join(" ")}\n${lines.join("\n")}\n\n`);
});
