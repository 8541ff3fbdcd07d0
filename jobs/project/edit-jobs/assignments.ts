// The arguments of `jobs set`: `description=Sales`, `options.csv.delimiter=;`, `options.checks.0.min=10`, `depends_on=`.
import { parse } from "lossless-json";
import { UsageError } from "../../../config/errors.ts";
import { didYouMean } from "../../../config/suggest.ts";
import { type JobColumn, jobOf, type StoredJob, type Values } from "../../job-db/job-table.ts";
import type { Invocation } from "../../run/invocation.ts";
import { columnNamed, isMap } from "./column-values.ts";
import { rowProblems } from "./judge-edits.ts";

/** The new value of each column that the assignments name. */
export async function assign(
  assignments: string[],
  row: StoredJob,
  columns: JobColumn[],
  invocation: Invocation,
): Promise<Values> {
  const all = assignments.map((text) => readAssignment(text, columns));
  const applied = () =>
    all.reduce<Values>((values, { key, column, path, value }) => {
      const current = { ...row.values, ...values }[column];
      return { ...values, [column]: withValue(current, path, value, key) ?? null };
    }, {});
  const problems = () => rowProblems(jobOf({ ...row.values, ...applied() }), invocation);

  // Removing what is not there may be a slip. Only an option with a value has its name checked, so it gets one for a moment.
  for (const each of all.filter(({ path, value }) => path.length > 0 && value === undefined)) {
    const holder = each.path
      .slice(0, -1)
      .reduce((outer, step) => (outer as Values | null)?.[step], row.values[each.column]);
    const [name = "", others] = [each.path.at(-1), Object.keys(holder ?? {})];
    if (others.includes(name)) continue;
    const known = await problems();
    each.value = null;
    const unknown = (await problems()).find(
      (text) => text.includes(" is not an option") && !known.includes(text),
    );
    each.value = undefined;
    if (unknown) throw new UsageError(`nothing was changed: ${unknown}`);
    invocation.logger.warn(`${each.key} is not set${isMap(holder) ? didYouMean(name, others) : ""}`);
  }

  // `options.csv.null_text=0` reads as a number, but only text can be meant.
  for (const each of all.filter(({ path, value }) => path.length > 0 && isScalar(value))) {
    const [asJson, problemsAsJson] = [each.value, (await problems()).length];
    each.value = each.text;
    if ((await problems()).length >= problemsAsJson) each.value = asJson;
  }
  return applied();
}

function readAssignment(assignment: string, columns: JobColumn[]) {
  const [, key, text = ""] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
  if (!key) throw new UsageError(`"${assignment}" is not key=value; write it like options.format=parquet`);
  const [name = "", ...path] = key.split(".");
  const { type } = columnNamed(name, columns);
  if (path.length > 0 && (type !== "json" || path.includes("")))
    throw new UsageError(
      `${key} is neither a column nor an option; write an option like options.csv.delimiter`,
    );
  return { key, column: name, path, text, value: valueOf(text, type) };
}

/** Nothing after the `=` gives `undefined`, which removes an option and makes a column NULL. */
function valueOf(text: string, type: JobColumn["type"]): unknown {
  if (text === "") return undefined;
  if (type !== "json" && type !== "list") return text;
  const json = jsonOrText(text);
  if (type === "json" || Array.isArray(json)) return json;
  return text.split(",").flatMap((item) => item.trim() || []);
}

function jsonOrText(text: string): unknown {
  try {
    return parse(text);
  } catch {
    return text;
  }
}

const isScalar = (value: unknown) =>
  value !== undefined && typeof value !== "string" && !isMap(value) && !Array.isArray(value);

/** A copy with the value at `path` replaced. An object that loses its last key goes too. */
function withValue(current: unknown, [step, ...rest]: string[], value: unknown, key: string): unknown {
  if (step === undefined) return value;
  const isIndex = /^\d+$/.test(step);
  if (Array.isArray(current) || ((current ?? null) === null && step === "0")) {
    const list = (current ?? []) as unknown[];
    if (!isIndex || Number(step) > list.length)
      throw new UsageError(
        `${key} goes into a list; in place of "${step}", give a position from 0 to ${list.length}`,
      );
    const item = withValue(list[Number(step)], rest, value, key);
    return list.toSpliced(Number(step), 1, ...(item === undefined ? [] : [item]));
  }
  const map = current ?? {};
  if (!isMap(map))
    throw new UsageError(
      `${key} cannot be set, since what should hold "${step}" is no object; set that as a whole`,
    );
  const entries = new Map(Object.entries(map));
  const inner = withValue(entries.get(step), rest, value, key);
  if (inner === undefined) entries.delete(step);
  else entries.set(step, inner);
  return entries.size > 0 ? Object.fromEntries(entries) : undefined;
}
