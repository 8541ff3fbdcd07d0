import * as v from "valibot";
import { messageOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { didYouMean } from "../../../config/suggest.ts";
import { isExport, type Job } from "../../job-db/jobs.ts";
import { isRecord, optionGroup } from "../../job-kind/options.ts";
import { destinationOf } from "../destinations/destination-types.ts";
import { type DeliveryOptions, type Destination, valuesOf } from "../destinations/destination.ts";
import { placeholderText, usesKey } from "../placeholders.ts";

const ADDRESSES = v.pipe(
  v.union([v.string(), v.array(v.string())], "must be a mail address or a list of them"),
  v.transform((addresses) => [addresses].flat()),
);

/** An object of keys becomes a Map, since `v.record` would drop a key named `constructor`. */
function perKey<Schema extends v.GenericSchema>(one: Schema) {
  const byKey = v.pipe(
    v.custom<Record<string, unknown>>(isRecord),
    v.transform((values) => new Map(Object.entries(values))),
    v.map(v.string(), one),
  );
  return v.lazy((input) => (isRecord(input) ? byKey : one));
}

export const DELIVER = v.array(
  optionGroup({
    to: v.string(),
    recipients: v.optional(perKey(ADDRESSES)),
    subject: v.optional(placeholderText),
    path: v.optional(perKey(v.nullable(placeholderText))),
  }),
  'must be a list, such as [{"to": "finance", "recipients": ["ann@example.com"]}]',
);

/** One entry of `options.deliver`. */
export interface Delivery {
  destination: Destination;
  options: DeliveryOptions;
  isSplit: boolean;
}

/** `options.deliver`, checked against the settings and the job's other options. */
export function deliveriesOf(
  given: v.InferOutput<typeof DELIVER>,
  job: { split_by?: string },
  settings: Settings,
): Delivery[] {
  const isSplit = job.split_by !== undefined;
  return given.map(({ to, ...options }, index) => {
    const destination = destinationOf(settingsOf(to, `options.deliver.${index}.to`, settings));
    try {
      checkOptions(options, destination, isSplit);
    } catch (error) {
      throw new Error(`options.deliver.${index}.${messageOf(error)}`, { cause: error });
    }
    return { destination, options, isSplit };
  });
}

/** Whether a job's row asks for deliveries, rightly spelled or not. */
export function hasDeliveries(job: Job): boolean {
  const deliver = isExport(job) && isRecord(job.options) && job.options.deliver;
  return Array.isArray(deliver) && deliver.length > 0;
}

export function deliversTo(job: Job, name: string): boolean {
  const deliver = isRecord(job.options) && job.options.deliver;
  return (
    Array.isArray(deliver) && deliver.some((each) => isRecord(each) && String(each.to).toLowerCase() === name)
  );
}

function settingsOf(name: string, option: string, { destinations }: Settings) {
  const found = destinations.find((each) => each.name === name.toLowerCase());
  if (found) return found;
  // What is not a name may be an address, with a password in it.
  if (!/^[\w-]+$/.test(name))
    throw new Error(
      `${option} must be a destination's name, such as "bank" for the setting DESTINATION_BANK_URI`,
    );
  const hint =
    didYouMean(
      name,
      destinations.map((each) => each.name),
    ) || `; set DESTINATION_${name.toUpperCase().replaceAll("-", "_")}_URI`;
  throw new Error(`${option} names "${name}", which is no destination${hint}`);
}

function checkOptions(options: DeliveryOptions, { name, type }: Destination, isSplit: boolean): void {
  for (const option of Object.keys(options) as (keyof DeliveryOptions)[]) {
    if (!type.options.includes(option))
      throw new Error(`${option} has no effect, since ${name} is ${type.noun}; remove it`);
    const value = options[option];
    if (value === null) throw new Error(`${option} can be null only for one key of several`);
    const texts = valuesOf<unknown>(value).flat().map(String);
    if (!isSplit && (value instanceof Map || texts.some(usesKey)))
      throw new Error(`${option} depends on the key, but options.split_by is not set`);
  }
  type.checkOptions(options, isSplit);
}
