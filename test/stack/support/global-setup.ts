import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isListening } from "./service.ts";
import { type Stack, startStack } from "./start-stack.ts";

/** Starts the stack for a test run, unless DAYBOOK_STACK names the file of one that is running. */
export default async function setUp(project) {
  const { stack, stop } = process.env.DAYBOOK_STACK
    ? await joinStack(process.env.DAYBOOK_STACK)
    : await ownStack();
  // The servers that test/support/ makes its databases and buckets on.
  project.provide("postgres", stack.postgres);
  project.provide("s3", { host: "127.0.0.1", ...stack.s3 });
  return stop;
}

async function ownStack() {
  const started = await startStack();
  process.env.DAYBOOK_STACK = join(started.stack.directory, "stack.json");
  writeFileSync(process.env.DAYBOOK_STACK, JSON.stringify(started.stack));
  return started;
}

async function joinStack(file: string) {
  const stack: Stack = JSON.parse(readFileSync(file, "utf8"));
  for (const uri of [stack.jdbcCatalogUri, stack.s3.endpoint, stack.metastoreUri, stack.sparkUri]) {
    const { protocol, port } = new URL(uri);
    if (!(await isListening(Number(port)))) {
      throw new Error(
        `The stack in ${file} has lost its ${protocol} service. Restart it, or unset DAYBOOK_STACK.`,
      );
    }
  }
  return { stack, stop: undefined };
}
