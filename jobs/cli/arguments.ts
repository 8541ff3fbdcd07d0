import type { Argv } from "yargs";
import { UsageError } from "../../config/errors.ts";
import { parseJobType } from "../calendar/period.ts";

export const JOB_TYPE = {
  type: "string",
  describe: "1 day, 2 week, 3 month, 4 quarter, 5 year, or those words",
  coerce: parseJobType,
} as const;

/** `dates.ts` reads it, once the business zone is known. */
export const DATE = {
  type: "string",
  describe: "yyyy-mm-dd, today, or a period such as 2025-01; by default, yesterday in the business zone",
} as const;

export const textOption = (describe: string) => ({ type: "string", requiresArg: true, describe }) as const;
export const listOption = (describe: string) => ({ ...textOption(describe), array: true }) as const;
export const numberOption = (describe: string) => ({ type: "number", requiresArg: true, describe }) as const;
export const requiredText = (describe: string) => ({ type: "string", demandOption: true, describe }) as const;

export const ONLY = listOption("Just the job with this table_name; may be repeated");
export const TABLES = { type: "string", array: true, describe: "table or schema.table of a job" } as const;
export const JOB = requiredText("A table_name or an id");
export const YES = { type: "boolean", describe: "Do not ask" } as const;
export const JSON_FLAG = { type: "boolean", describe: "Print JSON" } as const;

export function dateOption(describe: string) {
  return { ...DATE, requiresArg: true, describe } as const;
}

export function countOption(flag: string, describe: string, fallback: number, most: number) {
  const coerce = (value: number) => {
    if (Number.isInteger(value) && value >= 1 && value <= most) return value;
    throw new UsageError(`--${flag} must be a whole number from 1 to ${most}`);
  };
  return { ...numberOption(describe), default: fallback, coerce } as const;
}

/** The options of every command that carries out a plan. */
export function planOptions<Args>(parser: Argv<Args>) {
  return parser
    .option("only", ONLY)
    .option("dry-run", { type: "boolean", describe: "Print the plan, and run nothing" })
    .option("restate", {
      type: "boolean",
      describe: "Publish again the past periods whose rows have changed",
    })
    .option("parallel", countOption("parallel", "How many exports may run at once", 1, 64));
}
