// Other runners take the job type and the dates as flags. Their cron lines get the command to type instead.
import { shellWord } from "../support/format.ts";

const FLAGS = {
  jobType: /^--(job[-_]?)?type$/i,
  date: /^--((input|run|report|process|business|exec(ution)?)[-_]?)?date$/i,
  from: /^--((from|start)([-_]?date)?|date[-_]?from)$/i,
  to: /^--((to|end)([-_]?date)?|date[-_]?to)$/i,
};

/** A usage error of `run` or `backfill`, given their arguments. If a flag is to blame, both commands follow. */
export function withCommandsInstead(args: string[], error: string): string {
  const words = args.flatMap((arg) => /^(--[^=]+)=(.*)$/s.exec(arg)?.slice(1) ?? arg);
  const isFlag = (word = "") => word.startsWith("--");
  const valueOf = (flag: RegExp) => words.find((word, at) => flag.test(words[at - 1] ?? "") && !isFlag(word));
  const [jobType, date, from, to] = Object.values(FLAGS).map(valueOf);
  const old = words.filter(
    (word) => !["--from", "--to"].includes(word) && Object.values(FLAGS).some((flag) => flag.test(word)),
  );
  if (old.length === 0 && !(error.startsWith("Unknown argument") && words.some(isFlag))) return error;

  const bare = words.filter((word, at) => !isFlag(word) && !isFlag(words[at - 1]));
  const shown = (value: string | undefined, placeholder: string) => (value ? shellWord(value) : placeholder);
  const type = shown(jobType ?? bare.shift(), "<job_type>");
  const first = from ?? date ?? bare[0];
  return [
    // With the job type in a flag, yargs only misses an argument.
    jobType ? `Daybook does not take ${old.join(", ")}; the job type comes first, without a flag` : error,
    `For one period:  daybook run ${type} ${shown(first ?? to, "[date]")}`,
    `For a range:     daybook backfill ${type} --from ${shown(first, "<date>")} --to ${shown(to, "<date>")}`,
  ].join("\n");
}
