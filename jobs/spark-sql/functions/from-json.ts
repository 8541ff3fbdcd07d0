// from_json. A value of the wrong type is NULL. So is an array or map that holds one, while a struct keeps its other fields.

import { quoteName } from "../../sql/quote.ts";
import { parseSparkType } from "../syntax/data-types.ts";
import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { matches } from "../values/text-to-value.ts";
import {
  containsType,
  duckdbName,
  innerTypes,
  isDatetime,
  isFloating,
  isIntegral,
  sparkName,
  type SparkType,
  T,
} from "../values/types.ts";
import { bind, cases, filterList, mapList, share, sqlCast, sqlText, type Value } from "../values/value.ts";
import { argumentAs, type CallSite, constantOf, type Rules, taking } from "./define.ts";
import { type Options, optionsOf, readDatetime } from "./format-options.ts";
import {
  hasOutsideStrings,
  isCutShort,
  JSON_START,
  JSON_STRING,
  jsonText,
  membersOf,
  refuseMalformed,
  unquoted,
} from "./json.ts";

interface Reading {
  options: Options;
  /** A decimal or float is wanted, so long fractions were turned into strings that start with MARK. */
  keepsDigits: boolean;
}

/** A code point that Unicode reserves for a program's own use. */
const MARK = "\ufdd0";
const LONG_FRACTION = String.raw`[\d.]{17}|\d{16}[eE]`;

/** DuckDB would read a long fraction as a double, and lose digits. The added 0 lets the last match end at the text's end. */
function markFractions(json: string): string {
  const number = String.raw`-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?`;
  const all = String.raw`regexp_replace(${json} || ' 0', '((?:${JSON_STRING}|[^"\d])*?)(${number})', '\1"${MARK}\2"', 'g')`;
  const marked = String.raw`regexp_replace(${all}, '"${MARK}(-?\d+)"', '\1', 'g')[:-3]`;
  return cases([`regexp_matches(${json}, '${LONG_FRACTION}')`, marked], json);
}

const textAs = (text: string, type: SparkType) => cast({ sql: text, type: T.string }, type).sql;

function readTime(json: string, type: SparkType, options: Options): string {
  const ofText = bind(unquoted(json), (text) =>
    bind(readDatetime(text, type, options), (time) => {
      // Spark has older readings to fall back on: a count of days, and GMT before an offset.
      const isOld = `${time} IS NULL AND ${matches(text, type.kind === "date" ? String.raw`[+-]?\d+|.*GMT.*` : ".*GMT.*")}`;
      const hasZone = `${time} IS NOT NULL AND regexp_matches(${text}, ':.*[^\\d:. ]')`;
      const refusal = refuseValue(`from_json of this ${type.kind}`, text);
      return cases([type.kind === "timestamp_ntz" ? hasZone : isOld, refusal], time);
    }),
  );
  const ofSeconds = `make_timestamp(TRY_CAST(CAST(${json} AS VARCHAR) AS BIGINT) * 1000000)`;
  return cases(
    [`starts_with(${json}, '"')`, ofText],
    ...(type.kind === "timestamp"
      ? ([
          [matches(json, String.raw`-?\d{1,12}`), ofSeconds],
          [
            matches(json, String.raw`-?\d+`),
            refuseValue("from_json of a timestamp that is too many seconds", json),
          ],
        ] as const)
      : []),
  );
}

function readScalar(json: string, type: SparkType, { options, keepsDigits }: Reading): string {
  const text = `CAST(${json} AS VARCHAR)`;
  const digits = `trim(${text}, '"${MARK}')`;
  if (type.kind === "string") {
    if (!keepsDigits) return jsonText(json);
    const unmarked = `regexp_replace(${text}, '"${MARK}([^"]*)"', '\\1', 'g')`;
    return bind(cases([`contains(${json}, '${MARK}')`, `json(${unmarked})`], json), jsonText);
  }
  if (type.kind === "boolean") return `(CASE ${text} WHEN 'true' THEN true WHEN 'false' THEN false END)`;
  if (isIntegral(type)) {
    // Spark takes 128 to 255 for a byte too.
    const byte = cast({ sql: `TRY_CAST(${text} AS UTINYINT)`, type: T.int }, type).sql;
    const exact = `TRY_CAST(${text} AS ${duckdbName(type)})`;
    return cases([
      matches(json, String.raw`-?\d+`),
      type.kind === "tinyint" ? `coalesce(${exact}, ${byte})` : exact,
    ]);
  }
  if (isFloating(type)) {
    const number = String.raw`-?\d.*|"${MARK}.*|"?(NaN|[+-]?Infinity|[+-]INF)"?`;
    const double = `CAST(${digits} AS DOUBLE)`;
    return cases([
      matches(json, number),
      `coalesce(TRY_CAST(${digits} AS ${duckdbName(type)}), ${sqlCast(`${double} * 'inf'::DOUBLE`, type)})`,
    ]);
  }
  if (type.kind === "decimal") {
    const number = `replace(ltrim(${unquoted(json)}, '${MARK}'), ',', '')`;
    return bind(number, (each) =>
      cases([String.raw`NOT regexp_matches(${each}, '[\x00-\x20{[]')`, textAs(each, type)]),
    );
  }
  return isDatetime(type) ? readTime(json, type, options) : refuse(`from_json of ${sparkName(type)}`);
}

/** Reads the members of an object. Which of a repeated key's values Spark keeps depends on their types. */
const withMembers = (json: string, read: (members: string) => string) =>
  cases([
    `starts_with(${json}, '{')`,
    bind(membersOf(json), (members) =>
      cases(
        [
          `list_unique(map_keys(${members})) < cardinality(${members})`,
          refuseValue("from_json of an object with a repeated key", json),
        ],
        read(members),
      ),
    ),
  ]);

/** Reads the `value` of each item, and is NULL if one of them does not fit. */
function readAll(items: string, type: SparkType, reading: Reading, pick: (item: string) => string): string {
  const results = mapList(
    items,
    (item) => `{given: ${item}, value: ${read(`${item}.value`, type, reading)}}`,
  );
  return bind(results, (all) => {
    const misfits = filterList(all, (each) => `${each}.given.value IS NOT NULL AND ${each}.value IS NULL`);
    return cases([`len(${misfits}) = 0`, mapList(all, pick)]);
  });
}

/** DuckDB's time to plan doubles with each lambda inside another's body, so a level of nesting takes only one. */
function readValue(json: string, type: SparkType, reading: Reading): string {
  if (type.kind === "struct") {
    return withMembers(json, (members) => {
      const fields = type.fields.map(
        ({ name, type }) => `${quoteName(name)}: ${read(`${members}[${sqlText(name)}]`, type, reading)}`,
      );
      return `{${fields.join(", ")}}`;
    });
  }
  if (type.kind === "array") {
    const list = cases([`starts_with(${json}, '[')`, `CAST(CAST(${json} AS JSON) AS JSON[])`]);
    return readAll(
      mapList(list, (item) => `{value: ${item}}`),
      type.element,
      reading,
      (item) => `${item}.value`,
    );
  }
  if (type.kind !== "map") return share([json], (scalar) => readScalar(scalar, type, reading));
  if (type.key.kind !== "string") refuse(`from_json of ${sparkName(type)}`);
  const entries = withMembers(json, (members) => `map_entries(${members})`);
  return `map_from_entries(${readAll(entries, type.value, reading, (e) => `{key: ${e}.given.key, value: ${e}.value}`)})`;
}

const failsFast = ({ mode }: Options) => mode?.toUpperCase() === "FAILFAST";
const failure = (json: string) => `error(concat('from_json in the mode FAILFAST cannot read ', ${json}))`;

function read(json: string, type: SparkType, reading: Reading): string {
  const value = readValue(json, type, reading);
  return failsFast(reading.options)
    ? cases([`${json} IS NOT NULL`, `coalesce(${value}, ${failure(json)})`])
    : value;
}

/** DuckDB also reads a trailing comma, and NaN and Infinity in any spelling. */
const onlyDuckDbReads = (text: string) =>
  hasOutsideStrings(
    text,
    String.raw`,\s*[}\]]|-[nN]|\b(n[aA]|NA|Nan|i|IN|InF|Inf(init|ini|in|i)?([^a-z]|$))`,
  );

/**
 * Whether Spark gives up on this malformed text. After an error inside a field it reads on, and may yet keep some
 * fields. It does not if nothing is nested, or if the text is only cut short.
 */
function isHopeless(text: string): string {
  const flat = String.raw`\s*[{\[][^{}\[\]''\\\x00-\x1f]*[}\]]?\s*`;
  return [
    `NOT regexp_matches(${text}, '${JSON_START}')`,
    `${matches(text, flat)} AND NOT regexp_matches(${text}, 'INF|[+]Inf')`,
    `${isCutShort(text)} AND NOT ${onlyDuckDbReads(text)}`,
  ].join(" OR ");
}

function fromJson(given: string, type: SparkType, options: Options): string {
  const keepsDigits = containsType(type, ({ kind }) => kind === "decimal" || kind === "float");
  const requoted = share([given], (text) =>
    cases(
      [String.raw`contains(${text}, '"') OR contains(${text}, '\')`, text],
      `replace(${text}, '''', '"')`,
    ),
  );
  return bind(requoted, (text) => {
    const json = String.raw`ltrim(${keepsDigits ? markFractions(text) : text}, e' \t\r\n')`;
    // For an array of structs, one object will do.
    const isWrapped = type.kind === "array" && type.element.kind === "struct";
    const root = isWrapped ? String.raw`regexp_replace(${json}, '(?s)^\{.*', '[\0]')` : json;
    const value = bind(root, (all) => read(all, type, { options, keepsDigits }));
    const nulls =
      type.kind === "struct"
        ? `{${type.fields.map(({ name }) => `${quoteName(name)}: NULL`).join(", ")}}`
        : "NULL";
    const unread = failsFast(options) ? failure(text) : sqlCast(nulls, type);
    return cases(
      [String.raw`${text} IS NULL OR ${matches(text, String.raw`[ \t\r\n]*`)}`, "NULL"],
      [`json_valid(${text}) AND NOT ${onlyDuckDbReads(text)}`, `coalesce(${value}, ${unread})`],
      [isHopeless(text), unread],
      refuseMalformed(text),
    );
  });
}

/** The type that a constant such as `'a INT, b STRING'` spells. */
export function schemaOf(schema: Value, site: CallSite): SparkType {
  const type = parseSparkType(
    constantOf(schema, T.string, site) ?? refuse(`${site.name} with the schema NULL`),
  );
  if (type.kind === "struct" && type.fields.some(({ name }) => name === "_corrupt_record"))
    refuse(`${site.name} with the field _corrupt_record`);
  return type;
}

const MOST_LEVELS = 8;
const depthOf = (type: SparkType): number => Math.max(-1, ...innerTypes(type).map(depthOf)) + 1;

export const FROM_JSON: Rules = {
  from_json: taking(2, 3, (site, text, schema, map?: Value) => {
    const type = schemaOf(schema, site);
    const options = optionsOf(
      map,
      { mode: /^(PERMISSIVE|FAILFAST)$/i, multiline: /^(true|false)$/i, allowsinglequotes: /^true$/i },
      site,
    );
    if (depthOf(type) === 0) return undefined;
    if (depthOf(type) > MOST_LEVELS) refuse(`from_json with a schema of more than ${MOST_LEVELS} levels`);
    return { sql: sqlCast(fromJson(argumentAs(text, T.string, site).sql, type, options), type), type };
  }),
};
