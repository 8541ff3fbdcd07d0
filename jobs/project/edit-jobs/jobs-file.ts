// The YAML of `jobs export` and `jobs apply`.
import { LosslessNumber } from "lossless-json";
import {
  type Document,
  isAlias,
  isPair,
  isScalar,
  LineCounter,
  parseDocument,
  type ScalarTag,
  stringify,
  type Tags,
  visit,
  type YAMLError,
} from "yaml";
import { decodeText } from "../../../config/decode-text.ts";
import { messageOf, UsageError } from "../../../config/errors.ts";
import { UNITS } from "../../calendar/period.ts";
import type { JobTable, StoredJob, Values } from "../../job-db/job-table.ts";
import { defaultsFor, isMap, isSame } from "./column-values.ts";

/** YAML that is cut off is mostly still YAML, so a file that has the first of these lines must have the second. */
const FIRST_LINE =
  '# Daybook jobs, for "daybook jobs apply". Keep the last line: it shows that the file is whole.';
const LAST_LINE = "# End of jobs";

const FIRST_COLUMNS = [
  "table_name",
  "schema_name",
  "kind",
  "job_type",
  "sql_path",
  "description",
  "is_active",
];

/** A number is what JSON calls one, and keeps every digit. So `007` and `0x1F` are text. */
const EXACT_NUMBER: ScalarTag = {
  tag: "tag:yaml.org,2002:float",
  default: true,
  test: /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/,
  identify: (value) => value instanceof LosslessNumber,
  resolve: (text) => new LosslessNumber(text),
  stringify: ({ value }) => String(value),
};

const SCHEMA = {
  schema: "core",
  customTags: (tags: Tags) => [
    EXACT_NUMBER,
    ...tags.filter((tag) => typeof tag === "string" || !/:(int|float)$/.test(tag.tag)),
  ],
};

/** Quotes `no`, `007` and dates, which other programs would not take for text. */
function toYaml(value: unknown): string {
  return stringify(value, {
    ...SCHEMA,
    compat: "yaml-1.1",
    lineWidth: 0,
    aliasDuplicateObjects: false,
    blockQuote: false,
    doubleQuotedAsJSON: true,
  });
}

export function jobsFileText({ columns, rows }: JobTable): string {
  const names = columns.filter(({ isAutomatic }) => !isAutomatic).map(({ name }) => name);
  const entryOf = ({ values, job }: StoredJob) => {
    const defaults = defaultsFor(values);
    const shown: Values = { ...values, ...(job.jobType && { job_type: UNITS[job.jobType] }) };
    // A reviewer wants to see the template's name, even where it is the default.
    if (job.sqlPath) delete defaults.sql_path;
    const isDefault = (name: string) => Object.hasOwn(defaults, name) && isSame(values[name], defaults[name]);
    const wanted = [...new Set([...FIRST_COLUMNS, ...names])].filter((name) => !isDefault(name));
    return Object.fromEntries(wanted.map((name) => [name, shown[name]]));
  };
  return `${FIRST_LINE}\n${toYaml({ jobs: rows.map(entryOf) })}${LAST_LINE}`;
}

/** The jobs of a file, each with the columns that it states. */
export function parseJobsFile(bytes: Uint8Array, fileName: string): Values[] {
  const refusal = (finding: string) => new UsageError(`${fileName} ${finding}`);
  const text = asUsageError(() => decodeText(bytes, fileName));
  if (text.includes(FIRST_LINE.slice(0, 40)) && !new RegExp(`^\\s*${LAST_LINE}`, "m").test(text))
    throw refusal(
      `is cut off: it lacks its last line, "${LAST_LINE}"; restore the file, or add that line if it is whole`,
    );

  const content = asUsageError((): unknown => {
    const lineCounter = new LineCounter();
    const document = parseDocument(text, { ...SCHEMA, stringKeys: true, lineCounter });
    const [problem] = [...document.errors, ...document.warnings];
    const lines = text.split("\n");
    if (problem) throw new Error(explain(problem, lines));
    const misread = misreadText(document);
    if (misread !== undefined) {
      const { line } = lineCounter.linePos(misread);
      throw new Error(`line ${line} does not read as it looks:\n\n${lines[line - 1]}\n\n${ADD_QUOTES}`);
    }
    return document.toJS({ maxAliasCount: 10_000 });
  }, `${fileName} is not valid YAML: `);

  const { jobs, ...others } = isMap(content) ? content : { jobs: content };
  const example = '"daybook jobs export" shows the form';
  if (content === null) throw refusal(`is empty; ${example}`);
  if (!Array.isArray(jobs)) throw refusal(`has no list under "jobs:"; ${example}`);
  const [stray] = Object.keys(others);
  if (stray !== undefined)
    throw refusal(`has "${stray}" beside "jobs:"; indent it under its job, or remove it`);
  return jobs.map((entry: unknown, index) => {
    if (isMap(entry) && "table_name" in entry && "job_type" in entry) return entry;
    throw refusal(`lacks a table_name or a job_type in job ${index + 1} of its list; each job needs both`);
  });
}

const ADD_QUOTES = 'If a value there is text, put it in quotes, as in delimiter: "|" or file_name: "{table}"';

function explain({ code, message, linePos }: YAMLError, lines: string[]): string {
  const line = linePos?.[0].line ?? 0;
  if (code === "MULTIPLE_DOCS")
    return `a second document starts at line ${line}; remove the "---" there, and keep all jobs in one list under "jobs:"`;
  if (/[\u00A0\u202F]/.test(lines[line - 1] ?? ""))
    return `${message}That line holds a non-breaking space; retype it`;
  return /DUPLICATE|INDENT|ESCAPE/.test(code) ? message : message + ADD_QUOTES;
}

/** Where text without quotes passes for something else: `{table}` for a map, `|` for an empty block, `*.csv` for an alias. */
function misreadText(document: Document): number | undefined {
  let offset: number | undefined;
  visit(document, {
    Node(_key, node) {
      const isMisread = isScalar(node)
        ? node.source === "" && (node.type?.startsWith("BLOCK") || node.tag || node.anchor)
        : isAlias(node)
          ? !node.resolve(document)
          : node.items.some((item) => isPair(item) && item.value === null);
      if (isMisread) offset ??= node.range?.[0];
    },
  });
  return offset;
}

function asUsageError<T>(work: () => T, lead = ""): T {
  try {
    return work();
  } catch (cause) {
    throw new UsageError(lead + messageOf(cause).trimEnd(), { cause });
  }
}
