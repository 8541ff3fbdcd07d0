import { fillsLake, type Job } from "../job-db/jobs.ts";
import type { Attempt, RunContext } from "../job-kind/job-kind.ts";
import { readsOfJob } from "../job-kind/open-session.ts";
import { withUnloggedAttempt } from "../job-kind/unlogged-attempt.ts";
import { typeOf } from "../sources/catalog-types.ts";
import { fullName } from "../sources/catalog.ts";
import { importKind } from "./kinds.ts";
import type { Task } from "./task.ts";

/**
 * Makes each task a child of the `fillers` whose tables it reads, and moves those before it. It adds no task.
 * Jobs that read each other in a ring, or a load that reads its own table, keep the order that they had.
 */
export async function withInferredParents(tasks: Task[], fillers: Task[], run: RunContext): Promise<Task[]> {
  const read = new Map<Job, Task[]>();
  for (const task of tasks) {
    if (read.has(task.job) || fillers.every((filler) => filler === task)) continue;
    // A job that cannot be rendered or parsed says so when it runs.
    const names = await withUnloggedAttempt(task, run, (attempt) => tablesRead(attempt, fillers)).catch(
      () => [],
    );
    // A short name can be a table's after a USE. The `output` of a job that fills the lake is its table's full name.
    const isRead = ({ output }: Task) => names.some((name) => `.${output}`.endsWith(`.${name}`));
    read.set(task.job, fillers.filter(isRead));
  }

  const ancestors = new Map<Task, Set<Task>>();
  for (const filler of fillers) {
    const found = new Set([filler]);
    for (const { job, after } of found)
      for (const parent of [...after, ...(read.get(job) ?? [])]) found.add(parent);
    ancestors.set(filler, found);
  }
  const leadsTo = (child: Task, parent: Task) => ancestors.get(child)?.has(parent);
  for (const task of tasks) {
    task.inferred = read
      .get(task.job)
      ?.filter((parent) => !leadsTo(parent, task) && !task.after.includes(parent));
    task.after.push(...(task.inferred ?? []));
  }

  const [left, ordered] = [new Set(tasks), [] as Task[]];
  const place = (task: Task) => {
    if (!left.delete(task)) return;
    const before = fillsLake(task.job) ? fillers.slice(0, fillers.indexOf(task)) : [];
    const ring = before.filter((other) => leadsTo(task, other) && leadsTo(other, task));
    [...ring, ...task.after].forEach(place);
    ordered.push(task);
  };
  tasks.forEach(place);
  return ordered;
}

/** In lower case: the tables and views that a job's template and its `wait_for` name, and the tables behind those. */
async function tablesRead(attempt: Attempt, fillers: Task[]): Promise<string[]> {
  const { job, run } = attempt;
  const { catalogs } = run.engines.duckdb;
  const kind = await importKind(job.kind);
  const names = new Set<string>();
  for (const script of [
    await kind.render?.(attempt),
    await kind.gate?.(job, run.settings)?.source(attempt),
  ]) {
    if (!script) continue;
    const { tables, shortNames, viewNames } = await readsOfJob(script, run);
    for (const name of [
      ...viewNames,
      ...[...tables, ...shortNames].map(({ parts }) => parts.join(".").toLowerCase()),
    ]) {
      const dimension = catalogs.dimensions.tables.find(({ shortName }) => shortName === name);
      names.add(dimension ? fullName(dimension.source) : name);
    }
  }

  const inIceberg = (name = "") => {
    const catalog = catalogs.settingsOf(name.split(".")[0] ?? "");
    return !!catalog && typeOf(catalog).tables === "iceberg";
  };
  if (!fillers.some(({ output }) => inIceberg(output))) return [...names];
  // Only its catalog knows whether a name is a view that Spark has stored there.
  const session = attempt.resources.add(await run.engines.duckdb.openSession(run.signal));
  for (const name of names) {
    const [catalog = "", namespace = "", table] = name.split(".");
    if (!table || !inIceberg(name) || fillers.some(({ output }) => output === name)) continue;
    for (const each of await session.tablesBehind({ catalog, namespace, table }).catch(() => []))
      names.add(fullName(each));
  }
  return [...names];
}
