import type { Attempt, Outcome } from "../../job-kind/job-kind.ts";
import type { Delivery } from "./deliver-option.ts";

/** Sends the edition that stands in `folder` to each destination that lacks it. The caller holds the date's lock. */
export function deliver(
  deliveries: Delivery[],
  _folder: string,
  outcome: Outcome,
  _attempt: Attempt,
): Promise<Outcome> {
  if (deliveries.length > 0) throw new Error("options.deliver names no known destination");
  return Promise.resolve(outcome);
}
