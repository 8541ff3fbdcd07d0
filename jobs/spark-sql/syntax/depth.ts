import { isStackOverflow } from "../../../config/errors.ts";
import { refuse } from "../unsupported.ts";

/** The parser library's limits. A subquery counts twice. */
const DEEPEST = 32;
const LONGEST_CHAIN = 512;

function refuseDepth(): never {
  return refuse(
    `nesting beyond the limit of ${DEEPEST} levels (${DEEPEST / 2} of subqueries), or a chain of over ${LONGEST_CHAIN} operators`,
    "Compute inner parts in WITH queries or temporary views",
  );
}

/** Refuses a statement on which the library gave up because of its depth. */
export function checkLibraryDepth(message = ""): void {
  if (/E_GUARD_\w*DEPTH|call stack/.test(message)) refuseDepth();
}

/** Chains of calls get past the library's limits, and end at that of the stack. */
export function withinStack<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (isStackOverflow(error)) refuseDepth();
    throw error;
  }
}
