// A job's values as the terminal shows them: flat, under the keys that `jobs set` takes, and without secrets.
import type { Settings } from "../../../config/settings.ts";
import { type Edit, exactJson, jobOf, type Values } from "../../job-db/job-table.ts";
import { jobName } from "../../job-db/jobs.ts";
import { isMap, isSame } from "../../project/edit-jobs/column-values.ts";
import { plainText, print } from "../output.ts";

const SECRET_NAME = /passw(or)?d|passphrase|secret|token|credential|(api|access|private)_?key/i;

/** Hides the settings' secrets, a URL's password, and any value whose name says that it is one. */
export function withoutSecrets(value: unknown, settings: Settings, name = ""): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutSecrets(item, settings, name));
  if (value !== null && SECRET_NAME.test(name)) return "***";
  if (!isMap(value)) return typeof value === "string" ? settings.redact(value) : value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [key, withoutSecrets(inner, settings, key)]),
  );
}

/** An empty object inside a column is a value like any other. */
export function flat(values: Values, prefix = ""): Map<string, unknown> {
  return new Map(
    Object.entries(values).flatMap(([name, value]): [string, unknown][] =>
      isMap(value) && (!prefix || Object.keys(value).length > 0)
        ? [...flat(value, `${prefix}${name}.`)]
        : value === undefined
          ? []
          : [[prefix + name, value]],
    ),
  );
}

/** Says what an edit does, with a line for each value that it changes. */
export function printEdit({ row, values }: Edit, isDone: boolean, settings: Settings): void {
  const [did, would] = !row ? ["Added", "add"] : values ? ["Changed", "change"] : ["Removed", "remove"];
  const job = row ? `job ${row.job.id}, ${jobName(row.job)}` : jobName(jobOf(values ?? {}));
  print(plainText(`${isDone ? did : `Would ${would}`} ${job}${row && values ? ":" : "."}`));
  if (!row || !values) return;
  // A NULL column has no value, but a null inside the options is one.
  const leaves = (from: Values) =>
    flat(
      Object.fromEntries(
        Object.keys(values).flatMap((name) => (from[name] === null ? [] : [[name, from[name]]])),
      ),
    );
  const [before, after] = [leaves(row.values), leaves(values)];
  for (const key of new Set([...before.keys(), ...after.keys()])) {
    const show = (value: unknown) =>
      value === undefined ? "(none)" : exactJson(withoutSecrets(value, settings, key));
    if (before.has(key) !== after.has(key) || !isSame(before.get(key), after.get(key)))
      print(plainText(`  ${key}: ${show(before.get(key))} -> ${show(after.get(key))}`));
  }
}
