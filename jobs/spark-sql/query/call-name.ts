// How Spark prints a call in a column's name. Most read `name(a, b)`, and these tables hold the exceptions.
import type { Call } from "../syntax/tree.ts";

type Print = (args: string[], call: Call) => string;

const TIME_PATTERN = "yyyy-MM-dd HH:mm:ss";
export const VARIABLE = "namedlambdavariable()";

/** Each function's arguments as they are shown when left out. `null` stands for one that must be given. */
const DEFAULTS = new Map<string, (string | null)[]>(
  Object.entries({
    "substring substr": [null, null, "2147483647"],
    split: [null, null, "-1"],
    "locate position percentile regexp_extract regexp_extract_all": [null, null, "1"],
    "round bround": [null, "0"],
    "lpad rpad": [null, null, " "],
    replace: [null, null, ""],
    overlay: [null, null, null, "-1"],
    regexp_replace: [null, null, null, "1"],
    regexp_instr: [null, null, "0"],
    str_to_map: [null, ",", ":"],
    sentences: [null, "", ""],
    mask: [null, "X", "x", "n", "NULL"],
    months_between: [null, null, "true"],
    "from_unixtime to_unix_timestamp unix_timestamp": ["current_timestamp()", TIME_PATTERN],
    make_interval: ["0", "0", "0", "0", "0", "0", "0.000000"],
    make_dt_interval: ["0", "0", "0", "0.000000"],
    make_ym_interval: ["0", "0"],
    sort_array: [null, "true"],
    "aggregate reduce": [null, null, null, `lambdafunction(${VARIABLE}, ${VARIABLE})`],
    array_sort: [
      null,
      "lambdafunction((IF(((x IS NULL) AND (x IS NULL)), 0, (IF((x IS NULL), 1, (IF((x IS NULL), -1, (IF((x < x), -1, (IF((x > x), 1, 0)))))))))), x, x)".replaceAll(
        "x",
        VARIABLE,
      ),
    ],
    "percentile_approx approx_percentile": [null, null, "10000"],
    "lag lead": [null, "1", "NULL"],
    ntile: ["1"],
  }).flatMap(([names, shown]) => names.split(" ").map((name) => [name, shown] as const)),
);

const IN_CAPITALS =
  /^(a?(sin|cos|tan)h?|atan2|cot|csc|sec|cbrt|sqrt|exp|expm1|log(|2|10|1p)|power|hypot|e|pi|signum|degrees|radians|rlike|regexp(_like)?|spark_partition_id)$/;

/** Of these, only the first argument is shown. */
const HIDES_OPTIONS =
  /^(approx_count_distinct|any_value|(first|last)(_value)?|(from|to|schema_of)_(json|csv))$/;

const list = (name: string, args: string[]) => `${name}(${args.join(", ")})`;
const renamed =
  (name: string): Print =>
  (args, { distinct }) =>
    `${name}(${distinct ? "DISTINCT " : ""}${args.join(", ")})`;
const usual: Print = (args, call) => renamed(call.name)(args, call);
const infix =
  (sign: string): Print =>
  (args) =>
    `(${args.join(` ${sign} `)})`;
const when =
  (test: (args: string[], call: Call) => unknown, print: Print): Print =>
  (args, call) =>
    (test(args, call) ? print : usual)(args, call);
const asOperator = (print: Print) => when((_, { isOperator }) => isOperator, print);
const withCount = (count: number, print: Print) => when((args) => args.length === count, print);
const trim = (side: string) =>
  withCount(2, ([characters, text]) => `TRIM(${side} ${characters} FROM ${text})`);
const extract: Print = ([unit, from], { name }) => `${name}(${unit} FROM ${from})`;
const rank: Print = (_, { name }) => `${name.toUpperCase()}()`;

/** Spark builds a chain of ANDs or ORs as a balanced tree. */
function balanced(word: string, args: string[]): string {
  const half = Math.ceil(args.length / 2);
  return args.length === 1
    ? args.join()
    : `(${balanced(word, args.slice(0, half))} ${word} ${balanced(word, args.slice(half))})`;
}

function caseWhen(args: string[]): string {
  const wordAt = (at: number) => (at % 2 === 1 ? "THEN" : at === args.length - 1 ? "ELSE" : "WHEN");
  return `CASE ${args.map((arg, at) => `${wordAt(at)} ${arg}`).join(" ")} END`;
}

const FORMS = new Map<string, Print>(
  Object.entries<Print>({
    ...Object.fromEntries(
      "+ - * / % div & | ^ = <=> < <= > >=".split(" ").map((sign) => [sign, infix(sign)]),
    ),
    "<>": ([a, b]) => `(NOT (${a} = ${b}))`,
    "<!>": ([a, b]) => `(NOT (${a} <=> ${b}))`,
    "~": ([a]) => `~${a}`,
    "[]": ([a, b]) => `${a}[${b}]`,
    negative: asOperator(([a]) => `(- ${a})`),
    positive: ([a]) => `(+ ${a})`,
    and: (args) => balanced("AND", args),
    or: (args) => balanced("OR", args),
    not: ([a]) => `(NOT ${a})`,
    isnull: ([a]) => `(${a} IS NULL)`,
    isnotnull: ([a]) => `(${a} IS NOT NULL)`,
    "is-true": ([a]) => `(${a} <=> true)`,
    "is-false": ([a]) => `(${a} <=> false)`,
    in: ([a, ...others]) => `(${a} IN ${list("", others)})`,
    like: ([a, b]) => `${a} LIKE ${b}`,
    ilike: (args) => list("ilike", args.slice(0, 2)),
    case: caseWhen,
    if: (args) => `(${list("IF", args)})`,
    trim: trim("BOTH"),
    ltrim: trim("LEADING"),
    rtrim: trim("TRAILING"),
    position: asOperator(renamed("locate")),
    substr: asOperator(renamed("substring")),
    ceil: withCount(1, renamed("CEIL")),
    floor: withCount(1, renamed("FLOOR")),
    log: (args) => list("LOG", ["E()", ...args].slice(-2)),
    extract,
    datepart: extract,
    dateadd: (args) => list(args.length === 3 ? "timestampadd" : "date_add", args),
    date_add: withCount(3, renamed("timestampadd")),
    datediff: withCount(3, renamed("timestampdiff")),
    date_diff: withCount(3, renamed("timestampdiff")),
    convert_timezone: (args) => list("convert_timezone", ["current_timezone()", ...args].slice(-3)),
    curdate: renamed("current_date"),
    current_schema: renamed("current_database"),
    user: renamed("current_user"),
    random: renamed("rand"),
    to_varchar: renamed("to_char"),
    array_agg: renamed("collect_list"),
    first_value: when((_, { ignoreNulls }) => ignoreNulls, renamed("first")),
    last_value: when((_, { ignoreNulls }) => ignoreNulls, renamed("last")),
    nth_value: (args, call) => usual(args, call) + (call.ignoreNulls ? " ignore nulls" : ""),
    rank,
    dense_rank: rank,
    percent_rank: rank,
    // A cast that is written as a function is not shown.
    ...Object.fromEntries(
      "boolean tinyint smallint int bigint float double decimal date timestamp binary string"
        .split(" ")
        .map((type): [string, Print] => [type, (args) => args.join()]),
    ),
  }),
);

/** A call without its clauses, given the names of its arguments. */
export function callName(call: Call, given: string[]): string {
  const { name } = call;
  const defaults = (DEFAULTS.get(name) ?? []).slice(given.length).map(String);
  const args = HIDES_OPTIONS.test(name) ? given.slice(0, 1) : [...given, ...defaults];
  return (FORMS.get(name) ?? (IN_CAPITALS.test(name) ? renamed(name.toUpperCase()) : usual))(args, call);
}
