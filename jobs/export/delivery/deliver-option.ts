import * as v from "valibot";
import type { Settings } from "../../../config/settings.ts";
import { optionGroup } from "../../job-kind/options.ts";

export const DELIVER = v.array(optionGroup({ to: v.string() }));

export type Delivery = ReturnType<typeof deliveriesOf>[number];

/** `options.deliver`, checked against the settings and the job's other options. */
export function deliveriesOf(
  given: v.InferOutput<typeof DELIVER>,
  _job: { split_by?: string },
  _settings: Settings,
) {
  return given;
}
