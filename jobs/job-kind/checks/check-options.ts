import * as v from "valibot";
import { didYouMean } from "../../../config/suggest.ts";
import { columnList, isRecord, oneOf, optionGroup, wholeNumber } from "../options.ts";

const common = { severity: v.optional(oneOf(["error", "warning"]), "error"), name: v.optional(v.string()) };
const limit = v.optional(v.union([v.number(), v.string()], "must be a number, or text such as a date"));
const count = v.optional(wholeNumber(0, Number.MAX_SAFE_INTEGER));
const PERCENT = "must be a number from 0 to 100";

const CHECKS = {
  not_null: optionGroup({ type: v.literal("not_null"), columns: columnList, ...common }),
  unique: optionGroup({ type: v.literal("unique"), columns: columnList, ...common }),
  range: optionGroup({ type: v.literal("range"), column: v.string(), min: limit, max: limit, ...common }),
  row_count: optionGroup({ type: v.literal("row_count"), min: count, max: count, ...common }),
  row_drop: optionGroup({
    type: v.literal("row_drop"),
    max_percent: v.pipe(v.number(PERCENT), v.minValue(0, PERCENT), v.maxValue(100, PERCENT)),
    runs: v.optional(wholeNumber(1, 1000), 7),
    ...common,
  }),
  sql: optionGroup({ type: v.literal("sql"), sql: v.string(), ...common }),
};

type CheckType = keyof typeof CHECKS;
export type Check = v.InferOutput<(typeof CHECKS)[CheckType]>;

const check = v.lazy((input) => {
  const types = Object.keys(CHECKS);
  const type = isRecord(input) && typeof input.type === "string" ? input.type : "";
  if (types.includes(type)) return CHECKS[type as CheckType];
  return v.never(`needs a "type": one of ${types.join(", ")}${type && didYouMean(type, types)}`);
});

/** The schema of `options.checks`. */
export const checksOption = v.optional(
  v.array(
    v.pipe(check, v.check(hasLimit, 'needs a "min" or a "max"')),
    'must be a list, such as [{"type": "not_null", "columns": ["id"]}]',
  ),
  [],
);

function hasLimit(check: Check): boolean {
  return (check.type !== "range" && check.type !== "row_count") || (check.min ?? check.max) !== undefined;
}
