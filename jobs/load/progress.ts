import type { Instant } from "../calendar/time-range.ts";
import { type LoadProgress, type LoadState, writeLoadState } from "../job-db/load-state.ts";
import { countRows } from "../table-writer/read-table.ts";
import { fingerprintOf } from "./fingerprint.ts";
import type { Load } from "./load.ts";

/** How far a full load or backfill has come. An incremental one needs no record: its watermark moves with each commit. */
export interface Tracker {
  /** Where an earlier try at the same request stopped. */
  resumesAt?: Instant;
  /** Commits the chunk that ends at `until`, so that no kill can lose it or append it twice. */
  track<T>(until: Instant, commit: () => Promise<T>): Promise<T>;
}

export async function trackProgress(load: Load, state: LoadState): Promise<Tracker> {
  const { mode, flags, options, analysis, table, attempt } = load;
  const count = () => table.read((session) => countRows(table.name, session));
  // In any mode: once this load has added rows, the count can no longer tell.
  if (state.progress?.appending) {
    const { appending, ...progress } = state.progress;
    const wasAppended = (await count()) > appending.rowsBefore;
    state.progress = { ...progress, doneUntil: wasAppended ? appending.until : progress.doneUntil };
    await writeLoadState(attempt.run.database, table.name.id, state);
  }
  if (mode === "incremental" || mode === "rebuild") return { track: (_, commit) => commit() };

  const appends = options.strategy === "append";
  // After a change to the job the finished chunks are out of date, but an append cannot be done over.
  const { time_column, time_zone, partition_by, keys, latest_by } = options;
  const job = appends
    ? []
    : [analysis.script.sql, analysis.reads.views, time_column, time_zone, partition_by, keys, latest_by];
  const request =
    fingerprintOf([JSON.stringify([flags.start, flags.end, flags.only, options.strategy, job])]) ?? "";
  const save = (progress: Omit<LoadProgress, "request">) =>
    writeLoadState(attempt.run.database, table.name.id, {
      ...state,
      progress: { request, attempt: attempt.id, ...progress },
    });

  // `--force` starts over, but only once: an attempt that goes on on Spark must not append its first chunks again.
  const mayResume = !flags.force || state.progress?.attempt === attempt.id;
  const earlier = state.progress?.request === request && mayResume ? state.progress : undefined;
  let doneUntil = earlier?.doneUntil;
  return {
    resumesAt: doneUntil,
    async track(until, commit) {
      if (appends) await save({ doneUntil, appending: { until, rowsBefore: await count() } });
      const result = await commit();
      doneUntil = until;
      await save({ doneUntil });
      return result;
    },
  };
}
