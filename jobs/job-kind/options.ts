import * as v from "valibot";
import { DIALECTS } from "../../config/compat.ts";
import { TEMPLATE_LANGUAGES } from "../../config/settings.ts";
import { didYouMean } from "../../config/suggest.ts";

/** An object whose unknown keys are errors that suggest the right one. */
export function optionGroup<const Entries extends v.ObjectEntries>(entries: Entries) {
  const known = Object.keys(entries);
  return v.pipe(
    v.custom<object>(
      (input) => isRecord(input),
      ({ received }) => `must be an object, not ${received}`,
    ),
    v.strictObject(entries, ({ expected, input }) => {
      if (expected !== "never") return "is required";
      return `is not an option${didYouMean(String(input), known) || `; the options are ${known.join(", ")}`}`;
    }),
  );
}

export function oneOf<const Choice extends string>(choices: readonly Choice[]) {
  return v.picklist(choices, ({ input, received }) => {
    return `must be one of ${choices.join(", ")}, not ${received}${didYouMean(String(input), choices)}`;
  });
}

export function wholeNumber(min: number, max: number) {
  const rule = ({ received }: { received: string }) =>
    `must be a whole number from ${min} to ${max}, not ${received}`;
  return v.pipe(v.number(rule), v.integer(rule), v.minValue(min, rule), v.maxValue(max, rule));
}

/** One column name or a list of them, as a list. */
export const columnList = v.pipe(
  v.union([v.string(), v.array(v.string())], "must be a column name or a list of them"),
  v.transform((names) => [names].flat()),
  v.nonEmpty("must name a column"),
);

/** The options of every job that runs a template. */
export const TEMPLATE_OPTIONS = {
  dialect: v.optional(oneOf(DIALECTS)),
  engine: v.optional(oneOf(DIALECTS)),
  template_language: v.optional(oneOf(TEMPLATE_LANGUAGES)),
  timeout_seconds: v.optional(wholeNumber(1, 7 * 86_400)),
  vars: v.optional(
    v.pipe(
      v.custom<Record<string, unknown>>(isRecord, 'must be an object, such as {"region": "north"}'),
      v.check(
        (vars) => holdsExactNumbers(vars),
        "holds a number too large to keep its digits; put it in quotes",
      ),
    ),
  ),
};

export type TemplateOptions = v.InferOutput<v.ObjectSchema<typeof TEMPLATE_OPTIONS, undefined>>;

/** Throws one error that lists every problem. */
export function parseOptions<Schema extends v.GenericSchema>(
  schema: Schema,
  options: unknown,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, options);
  if (result.success) return result.output;
  const problems = result.issues.map((issue) => {
    const path = ["options", v.getDotPath(issue)].filter(Boolean).join(".");
    const isStock = issue.message.startsWith("Invalid ");
    return `${path} ${isStock ? `must be ${issue.expected}, not ${issue.received}` : issue.message}`;
  });
  throw new Error([...new Set(problems)].join("\n"));
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function holdsExactNumbers(value: unknown): boolean {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  return typeof value !== "object" || value === null || Object.values(value).every(holdsExactNumbers);
}
