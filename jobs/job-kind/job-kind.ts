import { messageOf } from "../../config/errors.ts";
import type { Logger } from "../../config/logger.ts";
import type { Settings } from "../../config/settings.ts";
import type { Period } from "../calendar/period.ts";
import type { BoundQuery } from "../engine/engine.ts";
import type { Engines } from "../engine/engines.ts";
import type { Database } from "../job-db/database.ts";
import type { Job } from "../job-db/jobs.ts";
import type { ObjectStore } from "../object-store/object-store.ts";
import type { Script } from "../sql/script.ts";
import type { Resources } from "../support/resources.ts";
import type { LoadRequest } from "./load-flags.ts";

/** What all the jobs of one run share. */
export interface RunContext {
  id: string;
  /** The run's one clock reading. */
  now: Date;
  settings: Settings;
  logger: Logger;
  /** Aborts when the run is told to stop. */
  signal: AbortSignal;
  database: Database;
  /** Every job of the view, active or not. */
  jobs: Job[];
  engines: Engines;
  store: ObjectStore;
  mirror: ObjectStore;
  stagingDir: string;
  /** False in a backfill. */
  prunes: boolean;
  /** `--restate`: a file is replaced only if its rows differ. */
  restates: boolean;
  /** False in a backfill without `--deliver`. */
  delivers: boolean;
  /** `--resend`: the destinations that get their files even if they have had them. */
  resends: readonly string[];
  /** The folders that this run has published, which it never prunes. */
  published: Set<string>;
  /** Set by `daybook load`. Read it with `loadFlagsOf`. */
  load?: LoadRequest;
}

/** One job's try at one period. */
export interface Attempt {
  id: string;
  job: Job;
  period: Period;
  run: RunContext;
  /** Released when the attempt ends. */
  resources: Resources;
  /** Absent outside a run's tasks, where nothing overlaps. */
  turn?: Turn;
  /** The period was published before, and is run again because its data may have changed. */
  isRestatement?: boolean;
  /** Kept for the log, whether the job goes on to succeed or fail. */
  notes: { renderedSql?: string; warnings: string[]; details: Record<string, unknown> };
}

/** For a finding that one attempt may come across several times. */
export function warnOnce({ notes }: Pick<Attempt, "notes">, warning: string): void {
  if (!notes.warnings.includes(warning)) notes.warnings.push(warning);
}

/** Lets one export query while the one before it still publishes. */
export interface Turn {
  /** Set if that one had not ended when this one began. Resolves once it is logged; rejects if it stopped the run. */
  earlier?: Promise<void>;
  /** Lets the next export begin. */
  pass(): void;
}

export interface Outcome {
  status: "success" | "empty" | "skipped";
  /** The log's `operation_type`. */
  operation: string;
  message: string;
  /** The log's `error_code`: why the job was skipped. */
  code?: string;
  rows?: number;
  bytes?: number;
  sha256?: string;
  location?: string;
}

export function noNewData(operation: Step, reason: string): Outcome {
  return { status: "skipped", operation, code: "no_new_data", message: `no new data: ${reason}` };
}

/** What a value of `etl_job.kind` stands for. */
export interface JobKind {
  /** Checks the job's row, and says where its result will go. No I/O. */
  plan(job: Job, period: Period, settings: Settings): string;
  run(attempt: Attempt): Promise<Outcome>;
  /** The job's SQL. Absent for a kind that has no template. */
  render?(attempt: Attempt): Promise<Script>;
  /** Renders and binds without writing, and throws what `run` would. Returns the bound query, if there is one. */
  validate(attempt: Attempt): Promise<BoundQuery | undefined>;
  /** What must hold before the job runs, if anything. */
  gate?(job: Job, settings: Settings): Gate | undefined;
  /** Warnings of what a scheduled run would delete. */
  foresee?(attempt: Attempt): Promise<string[]>;
  /** Removes what a killed attempt left half done. */
  clearLeftovers?(job: Job, period: Period, run: RunContext): Promise<void>;
}

export interface Gate {
  timeoutMs: number;
  /** Completes "waiting for …". */
  describe(period: Period): string;
  /** SQL that reads what it looks at, without asking any table. */
  source(attempt: Attempt): Promise<Script>;
  /** SQL that gives a row once it is open. */
  script(attempt: Attempt): Promise<Script>;
  isOpen(attempt: Attempt): Promise<boolean>;
}

export type Step =
  | "JOB_INITIALIZATION"
  | "READ_SQL_FILE"
  | "RENDER_TEMPLATE"
  | "EXECUTE_SQL"
  | "CHECK_DATA"
  | "EXPORT_CSV"
  | "MERGE_FILES"
  | "SYNC_LOCAL"
  | "DELETE_OLD"
  | "DELIVER"
  | "LOAD_TABLE"
  | "INGEST";

/** A job's failure, and the step at which it happened. */
export class JobError extends Error {
  override name = "JobError";

  constructor(
    readonly step: Step,
    cause: unknown,
    /** What the job had published before it failed. */
    readonly published?: Outcome,
  ) {
    super(messageOf(cause), { cause });
  }
}

/** Marks a failure with this step, unless a step inside has marked it already. */
export async function atStep<T>(step: Step, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof JobError ? error : new JobError(step, error);
  }
}
