/** The command line or the settings are wrong, and nothing ran. Exit code 2. */
export class UsageError extends Error {
  override name = "UsageError";
}

/** The run cannot go on: the engine crashed or a service is out of reach. Exit code 3. */
export class FatalError extends Error {
  override name = "FatalError";
}

export function messageOf(error: unknown): string {
  // Node reports a refused connection to a name with several addresses as an AggregateError without a message.
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join("; ");
  return error instanceof Error ? error.message || (codeOf(error) ?? error.name) : String(error);
}

/** The `code` that Node, PostgreSQL and S3 put on their errors. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}

/** An error followed by its cause, that one's cause, and so on. */
export function causesOf(error: unknown): Error[] {
  return error instanceof Error ? [error, ...causesOf(error.cause)] : [];
}

/** For code that carries on after a failure, which it must not do once the run has to stop. */
export function throwIfFatal(error: unknown, signal: AbortSignal): void {
  if (signal.aborted || causesOf(error).some((cause) => cause instanceof FatalError)) throw error;
}

/** For `.catch()`: yields `undefined` for errors with one of these codes and throws the rest. */
export function ignoring(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (!codes.includes(codeOf(error) ?? "")) throw error;
    return undefined;
  };
}
