import { cast } from "../values/cast.ts";
import { unify } from "../values/coercion.ts";
import { sortKey } from "../values/ordering.ts";
import { containsType, innerTypes, sparkName, type SparkType, T } from "../values/types.ts";
import { cases, literalOf, nullOf, share, sqlCast, sqlList, type Value } from "../values/value.ts";
import { decodeBytes } from "./binary.ts";
import { compare, truth } from "./comparison.ts";
import { argumentAs, type CallSite, fn, type Rules, taking } from "./define.ts";

/** CASE, from `condition, result, condition, result, …` and an optional last result for ELSE. */
function caseOf(site: CallSite, ...args: Value[]): Value {
  const isResult = (index: number) => index % 2 === 1 || index === args.length - 1;
  const { type, values } = unify(
    args.filter((_, index) => isResult(index)),
    "CASE or IF with results",
  );
  const conditions = args
    .filter((_, index) => !isResult(index))
    .map((arg) => argumentAs(arg, T.boolean, site).sql);
  const branches = values.map(({ sql }, index) =>
    conditions[index] ? ([conditions[index], sql] as const) : sql,
  );
  return { sql: cases(...branches), type };
}

function coalesce(site: CallSite, ...args: Value[]): Value {
  const { type, values } = unify(args, site.name);
  return { sql: `coalesce(${sqlList(values)})`, type };
}

const extreme = taking(2, Infinity, (site, ...args) => {
  const { type, values } = unify(args, site.name, false);
  if (innerTypes(type).length === 0) return { sql: `${site.name}(${sqlList(values)})`, type };
  // DuckDB orders the NULLs inside an array or struct otherwise, so compare keys.
  const keyed = values.map(({ sql }) =>
    share([sql], (item) =>
      cases([`${item} IS NOT NULL`, `{key: ${sortKey({ sql: item, type })}, item: ${item}}`]),
    ),
  );
  return { sql: `${site.name}(${keyed.join(", ")}).item`, type };
});

const castTo = (type: SparkType) =>
  taking(1, 1, (_, value) => ({ ...cast(value, type), literal: undefined }));

export const CONDITIONAL: Rules = {
  case: taking(2, Infinity, caseOf),
  if: taking(3, 3, caseOf),
  coalesce: taking(1, Infinity, coalesce),
  "nvl ifnull": taking(2, 2, coalesce),
  nvl2: taking(3, 3, (site, value, ...results) =>
    caseOf(site, truth(`${value.sql} IS NOT NULL`), ...results),
  ),
  nullif: taking(2, 2, (site, value, other) => {
    const sql = share([value.sql, other.sql], (a, b) => {
      const second = { sql: b, type: other.type, literal: other.literal };
      const isEqual = compare({ sql: a, type: value.type }, "=", second, site);
      return cases([isEqual.sql, "NULL"], a);
    });
    return { sql, type: value.type };
  }),
  decode: taking(2, Infinity, (site, value, ...pairs) => {
    if (pairs.length === 1) return decodeBytes([value, ...pairs], site);
    const isSearch = (index: number) => index % 2 === 0 && index < pairs.length - 1;
    const branches = pairs.map((arg, index) =>
      isSearch(index) ? compare(value, "IS NOT DISTINCT FROM", arg, site) : arg,
    );
    return caseOf(site, ...branches, ...(pairs.length % 2 === 0 ? [nullOf(T.string)] : []));
  }),
  "greatest least": extreme,
  raise_error: taking(1, 1, (site, message) => ({
    sql: `error(${argumentAs(message, T.string, site).sql})`,
    type: T.void,
  })),
  assert_true: taking(1, 2, (site, condition, message = literalOf("assert_true failed", T.string)) => {
    const failure = `error(coalesce(${argumentAs(message, T.string, site).sql}, 'null'))`;
    return {
      sql: sqlCast(cases([argumentAs(condition, T.boolean, site).sql, "NULL"], failure), T.void),
      type: T.void,
    };
  }),
  isnan: fn("double -> boolean", (x) => `coalesce(isnan(${x}), false)`),
  nanvl: taking(2, 2, (site, ...args) => {
    const type =
      args[0]?.type.kind === "float" && /float|void/.test(args[1]?.type.kind ?? "") ? T.float : T.double;
    const [value = "", other = ""] = args.map((arg) => argumentAs(arg, type, site).sql);
    const sql = share([value, other], (a, b) => cases([`isnan(${a})`, b], a));
    return { sql: sqlCast(sql, type), type };
  }),
  typeof: taking(1, 1, (_, { type }) =>
    containsType(type, (inner) => inner.kind === "foreign")
      ? undefined
      : literalOf(sparkName(type), T.string),
  ),
  boolean: castTo(T.boolean),
  tinyint: castTo(T.tinyint),
  smallint: castTo(T.smallint),
  int: castTo(T.int),
  bigint: castTo(T.bigint),
  float: castTo(T.float),
  double: castTo(T.double),
  decimal: castTo({ kind: "decimal", precision: 10, scale: 0 }),
  string: castTo(T.string),
  binary: castTo(T.binary),
  date: castTo(T.date),
  timestamp: castTo(T.timestamp),
};
