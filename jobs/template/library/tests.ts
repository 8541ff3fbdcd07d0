import { calculate } from "../python/arithmetic.ts";
import { type Builtin, takes } from "../python/builtin.ts";
import { COMPARISONS, equals } from "../python/compare.ts";
import { Dict } from "../python/dict.ts";
import { isLower, isUpper } from "../python/text-methods.ts";
import { toText } from "../python/to-text.ts";
import {
  Instance,
  isNumber,
  isText,
  Markup,
  refuse,
  Tuple,
  typeOf,
  Undefined,
  type Value,
} from "../python/values.ts";

const COMPARISON_NAMES: Record<string, string[]> = {
  "==": ["eq", "equalto"],
  "!=": ["ne"],
  "<": ["lt", "lessthan"],
  "<=": ["le"],
  ">": ["gt", "greaterthan"],
  ">=": ["ge"],
};

const isSequence = (value: Value) =>
  isText(value) ||
  Array.isArray(value) ||
  value instanceof Tuple ||
  value instanceof Dict ||
  value instanceof Undefined;

export const TESTS: Record<string, Builtin> = {
  defined: takes("", (value) => !(value instanceof Undefined)),
  undefined: takes("", (value) => value instanceof Undefined),
  none: takes("", (value) => value === null),
  true: takes("", (value) => value === true),
  false: takes("", (value) => value === false),
  boolean: takes("", (value) => typeof value === "boolean"),
  integer: takes("", (value) => typeof value === "bigint"),
  float: takes("", (value) => typeof value === "number"),
  number: takes("", isNumber),
  string: takes("", isText),
  mapping: takes("", (value) => value instanceof Dict),
  sequence: takes("", isSequence),
  iterable: takes(
    "",
    (value) => isSequence(value) || (value instanceof Instance && value.iterate !== undefined),
  ),
  callable: takes(
    "",
    (value) => value instanceof Undefined || (value instanceof Instance && value.call !== undefined),
  ),
  escaped: takes("", (value) => value instanceof Markup),
  lower: takes("", (value) => isLower(toText(value))),
  upper: takes("", (value) => isUpper(toText(value))),
  odd: takes("", (value) => equals(calculate("%", value, 2n), 1n)),
  even: takes("", (value) => equals(calculate("%", value, 2n), 0n)),
  divisibleby: takes("num", (value, divisor) => equals(calculate("%", value, divisor), 0n)),
  sameas: takes("other", (value, other) => {
    if (value === other && ["str", "int", "float"].includes(typeOf(value))) {
      refuse("whether equal texts or numbers are one object is up to Python; use ==");
    }
    return value === other;
  }),
  ...Object.fromEntries(
    Object.entries(COMPARISONS).flatMap(([operator, compare]) =>
      [operator, ...(COMPARISON_NAMES[operator] ?? [])].map((name) => [name, takes("other", compare)]),
    ),
  ),
};
