import * as v from "valibot";
import { isRecord, parseOptions } from "../job-kind/options.ts";

const PROPERTIES = 'must be an object of texts, such as {"write.parquet.compression-codec": "zstd"}';

/** The options of every job that stores rows. */
export const TABLE_OPTIONS = {
  maintain: v.optional(v.boolean()),
  table_properties: v.optional(
    v.pipe(
      v.custom<object>(isRecord, PROPERTIES),
      v.record(
        v.string(),
        v.pipe(v.union([v.string(), v.number(), v.boolean()], PROPERTIES), v.transform(String)),
      ),
    ),
  ),
};

export const tableOptions = (given: unknown) => parseOptions(v.object(TABLE_OPTIONS), given);
