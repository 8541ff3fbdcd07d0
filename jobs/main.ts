#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { runCli } from "./cli/run-cli.ts";

// V8 would spend seconds of CPU and over 100 MiB optimising the Spark parser's WebAssembly, which runs for milliseconds.
setFlagsFromString("--wasm-tiering-budget=2000000000");

process.exitCode = await runCli(process.argv.slice(2));
