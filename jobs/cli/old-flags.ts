// Other runners take the job type and the dates as flags. Their cron lines get the command to type instead.
import { parseDays } from "../calendar/named-days.ts";
import { findJobType } from "../calendar/period.ts";
import { shellWord } from "../support/format.ts";

const FLAGS = {
  jobType: /^--(job[-_]?)?type$/i,
  date: /^--((input|run|report|process|business|exec(ution)?)[-_]?)?date$/i,
  from: /^--((from|start)([-_]?date)?|date[-_]?from)$/i,
  to: /^--((to|end)([-_]?date)?|date[-_]?to)$/i,
  only: /^--(only|(table|job|report)([-_]?name)?s?)$/i,
};
const DRY_RUN = /^--dry[-_]?run$/i;
const TAKES_NO_VALUE = /^--(dry[-_]?run|catch-up|restate|force|deliver|resend)$/i;
const BARE = /^$/;

/** A flag with its value. For a bare word, `flag` is empty. */
interface Argument {
  flag: string;
  value?: string;
}

/** A usage error of `run` or `backfill`, given their arguments. If a flag is to blame, both commands follow. */
export function withCommandsInstead(args: string[], error: string): string {
  const left = paired(args);
  const flags = left.map(({ flag }) => flag).filter(Boolean);
  const old = flags.filter(
    (flag) =>
      !["--from", "--to", "--only"].includes(flag) && Object.values(FLAGS).some((each) => each.test(flag)),
  );
  if (old.length === 0 && !(error.startsWith("Unknown argument") && flags.length > 0)) return error;

  /** Takes the first such argument out of `left`, if its value can be put in Daybook's terms. */
  const take = (pattern: RegExp, convert: (value: string) => string | undefined) => {
    const at = left.findIndex(({ flag }) => pattern.test(flag));
    const value = at < 0 ? undefined : convert(left[at]?.value ?? "");
    if (value) left.splice(at, 1);
    return value;
  };
  const type = take(FLAGS.jobType, asJobType) ?? take(BARE, asJobType) ?? "<job_type>";
  const first = take(FLAGS.from, asDate) ?? take(FLAGS.date, asDate) ?? take(BARE, asDate);
  const last = take(FLAGS.to, asDate);
  const rest = [
    ...flags.map(() => take(FLAGS.only, asOnly)),
    take(DRY_RUN, (value) => (value ? undefined : " --dry-run")),
  ].join("");
  const leftOut = left.map(({ flag, value }) => `${flag} ${value ? shellWord(value) : ""}`.trim());
  return [
    // With the job type in a flag, yargs only misses an argument.
    flags.some((flag) => FLAGS.jobType.test(flag))
      ? `Daybook does not take ${old.join(", ")}; the job type comes first, without a flag`
      : error,
    `For one period:  daybook run ${type} ${first ?? last ?? "[date]"}${rest}`,
    `For a range:     daybook backfill ${type} --from ${first ?? "<date>"} --to ${last ?? "<date>"}${rest}`,
    ...(leftOut.length > 0 ? [`Both leave out ${leftOut.join(", ")}; see "daybook run --help"`] : []),
  ].join("\n");
}

function paired(args: string[]): Argument[] {
  const found: Argument[] = [];
  for (const arg of args) {
    const [, flag, value] = /^(--?[a-z][^=]*)(?:=(.*))?$/is.exec(arg) ?? [];
    const last = found.at(-1);
    if (flag) found.push({ flag, value });
    else if (last && last.value === undefined && !TAKES_NO_VALUE.test(last.flag)) last.value = arg;
    else found.push({ flag: "", value: arg });
  }
  return found;
}

const asJobType = (text: string) => (findJobType(text) ? shellWord(text) : undefined);

/** `20250115` and `2025/01/15` become `2025-01-15`. */
function asDate(text: string): string | undefined {
  const date = text.replace(/^(\d{4})([/.]?)(\d\d)\2(\d\d)$/, "$1-$3-$4").replace(/^(\d{4})(\d\d)$/, "$1-$2");
  try {
    parseDays(date, "2025-01-15"); // Any day will do for today.
    return shellWord(date);
  } catch {
    return undefined;
  }
}

function asOnly(names: string): string {
  return (names.match(/[^,]+/g) ?? []).map((name) => ` --only ${shellWord(name.trim())}`).join("");
}
