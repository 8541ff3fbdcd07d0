// From what a person typed to what a column holds. An adopted table may have its own types and spellings.
import { LosslessNumber } from "lossless-json";
import { UsageError } from "../../../config/errors.ts";
import { didYouMean } from "../../../config/suggest.ts";
import { parseJobType } from "../../calendar/period.ts";
import type { Database } from "../../job-db/database.ts";
import {
  asStored,
  exactJson,
  type JobColumn,
  jobOf,
  type StoredJob,
  type Values,
} from "../../job-db/job-table.ts";
import { isRecord } from "../../job-kind/options.ts";
import { KINDS } from "../../run/kinds.ts";

export const isMap = (value: unknown): value is Values =>
  isRecord(value) && !(value instanceof LosslessNumber);

export const isSame = (a: unknown, b: unknown) => exactJson(a) === exactJson(b);

/** What a new job has in Daybook's own columns, unless it is given something else. */
export function defaultsFor(values: Values): Values {
  const { kind, tableName } = jobOf(values);
  const hasTemplate = Object.entries(KINDS).find(([name]) => name === kind)?.[1].hasTemplate;
  return {
    kind: "export",
    schema_name: "",
    sql_path: hasTemplate === false ? "" : `${tableName}.sql`,
    description: null,
    is_active: true,
    depends_on: null,
    options: null,
  };
}

export function columnNamed(name: string, columns: JobColumn[]): JobColumn {
  const column = columns.find((each) => each.name === name);
  if (column?.isAutomatic) throw new UsageError(`${name} is filled in by the database; leave it out`);
  if (column) return column;
  const names = columns.filter(({ isAutomatic }) => !isAutomatic).map((each) => each.name);
  const hint = `; it has ${names.join(", ")}. An option goes under options, as in options.${name}; a column of your own must first be added to the table`;
  throw new UsageError(`etl_job has no column "${name}"${didYouMean(name, names) || hint}`);
}

/** Those of the given values that differ from the row's, as they would be stored. */
export async function changedValues(
  given: Values,
  row: StoredJob | undefined,
  columns: JobColumn[],
  database: Database,
): Promise<Values> {
  const differs = ([name, value]: [string, unknown]) => !row || !isSame(value, row.values[name]);
  const typed = Object.entries(given)
    .map(([name, value]) => [columnNamed(name, columns), value] as const)
    .filter(([{ name }, value]) => differs([name, value]))
    .map(([column, value]): [string, unknown] => [column.name, spelledFor(column, value, row)]);
  if (typed.length === 0) return {};
  return Object.fromEntries(
    Object.entries(await asStored(Object.fromEntries(typed), database)).filter(differs),
  );
}

function spelledFor({ name, type }: JobColumn, value: unknown, row: StoredJob | undefined): unknown {
  if (type === "json" || value === null) return value;
  const text = digitsAsText(value);
  if (type === "list") return Array.isArray(text) ? text : [text];
  if (typeof text !== "string") {
    if (type === "other") return text;
    throw new UsageError(
      `${name} takes one value, not ${exactJson(value)}; if that is text, put it in quotes`,
    );
  }
  if (name === "job_type") {
    const jobType = parseJobType(text);
    return jobType === row?.job.jobType ? row.values.job_type : jobType;
  }
  if (name !== "is_active") return text;
  const isActive = /^(true|t|yes|y|1)$/i.test(text);
  if (!isActive && !/^(false|f|no|n|0)$/i.test(text))
    throw new UsageError(`is_active must be true or false, not "${text}"`);
  if (isActive === row?.job.isActive) return row.values.is_active;
  return type === "text" ? (isActive ? "Y" : "N") : Number(isActive);
}

/** A text column must get `1e3` as it was typed, not as 1000. */
function digitsAsText(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(digitsAsText);
  const isPlain = value instanceof LosslessNumber || typeof value === "number" || typeof value === "boolean";
  return isPlain ? value.toString() : value;
}
