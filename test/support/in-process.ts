import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { PACKAGE_ROOT } from "../../config/package-root.ts";

let isRunning = false;

/**
 * Runs the built command in this process, which spares it the start of Node and the loading of its modules:
 * most of a short run. DuckDB still gets a process of its own. Gives `{ code, signal, stdout, stderr }`.
 *
 * The command borrows this process's folder, environment and output, so only one can run at a time. It cannot
 * be signalled or given another TZ, and nothing shows that it would have exited.
 */
export async function runInProcess(args, { cwd, env }) {
  const { runCli } = await import(join(PACKAGE_ROOT, "dist/jobs/cli/run-cli.js"));
  if (isRunning || env.TZ)
    throw new Error("a command that overlaps another, or sets TZ, needs its own process");

  const output = { stdout: "", stderr: "" };
  const undo = [
    useEnvironment(cwd, env),
    ...["stdout", "stderr"].map((name) => capture(process[name], (text) => (output[name] += text))),
    ...["SIGINT", "SIGTERM"].map((signal) => keepListeners(process, signal)),
    ...[process.stdout, process.stderr].map((stream) => keepListeners(stream, "error")),
  ];
  const giveBack = () => undo.splice(0).forEach((step) => step());
  // A command that hangs must not spoil the tests after it.
  onTestFinished(giveBack);
  try {
    const code = await runCli(args);
    return { code, signal: null, ...output };
  } finally {
    giveBack();
  }
}

// Each of these gives the function that undoes it.

function useEnvironment(cwd, env) {
  const before = { cwd: process.cwd(), env: process.env };
  process.chdir(cwd);
  process.env = env;
  isRunning = true;
  return () => {
    process.chdir(before.cwd);
    process.env = before.env;
    isRunning = false;
  };
}

function capture(stream, onText) {
  const write = vi.spyOn(stream, "write").mockImplementation((chunk) => {
    onText(String(chunk));
    return true;
  });
  return () => write.mockRestore();
}

function keepListeners(emitter, event) {
  const before = emitter.listeners(event);
  return () => {
    for (const listener of emitter.listeners(event))
      if (!before.includes(listener)) emitter.off(event, listener);
  };
}
