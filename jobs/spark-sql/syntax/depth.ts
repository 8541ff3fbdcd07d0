import { isStackOverflow } from "../../../config/errors.ts";
import { refuse } from "../unsupported.ts";

/** The stack ends at about the depth at which DuckDB would refuse the translation. */
export function withinStack<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    return refuse(
      "nesting or a chain of operators beyond the limit of 1000 levels, of which a call or subquery takes several",
      "Compute inner parts in WITH queries or temporary views",
    );
  }
}
