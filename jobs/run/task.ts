import type { Period } from "../calendar/period.ts";
import type { Job } from "../job-db/jobs.ts";

/** One job for one period. A plan is a list of tasks in running order, which `--dry-run` prints. */
export interface Task {
  job: Job;
  period: Period;
  /** The parent tasks. If one fails, this task is skipped. */
  after: Task[];
  /** Those of them that are not in its `depends_on`, but fill a table that it reads. */
  inferred?: Task[];
  /** See `Attempt`. */
  isRestatement?: boolean;
  /** The period is done, and only its delivery is left. */
  sendsOnly?: boolean;
  /** Where the result will go. */
  output?: string;
  /** What is wrong with the job's row. Such a task fails without running. */
  problem?: string;
}
