import { ARITHMETIC } from "./arithmetic.ts";
import { ARRAYS } from "./arrays.ts";
import { COLLECTIONS } from "./collections.ts";
import { COMPARISON } from "./comparison.ts";
import { CONDITIONAL } from "./conditional.ts";
import { DATES } from "./dates.ts";
import { byName } from "./define.ts";
import { ENCODINGS } from "./encodings.ts";
import { JOINING } from "./joining.ts";
import { JSON_FUNCTIONS } from "./json.ts";
import { MATH } from "./math.ts";
import { PATTERNS } from "./patterns.ts";
import { ROUNDING } from "./rounding.ts";
import { STRINGS } from "./strings.ts";

/** The operators and functions that work on one row. */
export const SCALARS = byName(
  ARITHMETIC,
  ARRAYS,
  COLLECTIONS,
  COMPARISON,
  CONDITIONAL,
  DATES,
  ENCODINGS,
  JSON_FUNCTIONS,
  JOINING,
  MATH,
  PATTERNS,
  ROUNDING,
  STRINGS,
);
