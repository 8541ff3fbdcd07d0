import { ARITHMETIC } from "./arithmetic.ts";
import { ARRAYS } from "./arrays.ts";
import { BINARY } from "./binary.ts";
import { COLLECTIONS } from "./collections.ts";
import { COMPARISON } from "./comparison.ts";
import { CONDITIONAL } from "./conditional.ts";
import { CSV } from "./csv.ts";
import { DATES } from "./dates.ts";
import { byName } from "./define.ts";
import { ENCODINGS } from "./encodings.ts";
import { FORMAT_STRING } from "./format-string.ts";
import { FROM_JSON } from "./from-json.ts";
import { JOINING } from "./joining.ts";
import { JSON_SCHEMA } from "./json-schema.ts";
import { JSON_FUNCTIONS } from "./json.ts";
import { MATH } from "./math.ts";
import { NUMBER_FORMATS } from "./number-formats.ts";
import { PATTERNS } from "./patterns.ts";
import { ROUNDING } from "./rounding.ts";
import { SPELLING } from "./spelling.ts";
import { STRINGS } from "./strings.ts";
import { TO_JSON } from "./to-json.ts";
import { URLS } from "./urls.ts";

/** The operators and functions that work on one row. */
export const SCALARS = byName(
  ARITHMETIC,
  ARRAYS,
  BINARY,
  COLLECTIONS,
  COMPARISON,
  CONDITIONAL,
  CSV,
  DATES,
  ENCODINGS,
  FORMAT_STRING,
  FROM_JSON,
  JOINING,
  JSON_FUNCTIONS,
  JSON_SCHEMA,
  MATH,
  NUMBER_FORMATS,
  PATTERNS,
  ROUNDING,
  SPELLING,
  STRINGS,
  TO_JSON,
  URLS,
);
