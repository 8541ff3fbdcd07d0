import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { SlowestFirst } from "./test/support/slowest-first.ts";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/stack/**"],
    globalSetup: ["test/support/build.ts", "test/support/servers.ts"],
    // Tests wait for servers and time-outs now and then, and one worker more keeps the cores busy meanwhile.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: SlowestFirst },
    // A worker loads each module once for all its files. So a test puts back any global that it changes.
    isolate: false,
    // Optimising the WebAssembly of PGlite and of the Spark SQL parser takes longer than the tests use it for.
    execArgv: ["--liftoff-only"],
    // Where this is set, each DuckDB process would first read the certificates, and it has no use for them.
    env: { NODE_EXTRA_CA_CERTS: "" },
    // The build is plain JavaScript, which Node loads as it is.
    server: { deps: { external: [/\/dist\/(config|jobs)\//] } },
    testTimeout: 300_000,
    hookTimeout: 120_000,
  },
});
