// Looking into JSON text: get_json_object, json_tuple and their kin.

import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { matches } from "../values/text-to-value.ts";
import { T } from "../values/types.ts";
import { bind, cases, filterList, mapList, share, sqlText } from "../values/value.ts";
import { fn, type Rules } from "./define.ts";
import { joinTexts } from "./joining.ts";

export const JSON_STRING = String.raw`"(?:[^"\\]|\\.)*"`;
/** The start of an object or array. Spark reads nothing from other text. */
export const JSON_START = String.raw`^\s*(\{\s*["''}]|\[)`;

/** Whether JSON text matches a pattern outside its strings. The first test only saves time. */
export const hasOutsideStrings = (json: string, pattern: string) =>
  cases(
    [
      `regexp_matches(${json}, '${pattern}')`,
      `regexp_matches(regexp_replace(${json}, '${JSON_STRING}', '""', 'g'), '${pattern}')`,
    ],
    "false",
  );

/** Whether text is the sound start of some JSON, and does not end between a nested key and its value. */
export function isCutShort(text: string): string {
  const brackets = String.raw`regexp_replace(${text}, '${JSON_STRING}?|[^{}\[\]]', '', 'g')`;
  const unclosed = String.raw`list_reduce(repeat([''], 8), lambda b$, _$: regexp_replace(b$, '\{\}|\[\]', '', 'g'), ${brackets})`;
  return bind(unclosed, (open) => {
    const endings = `['', '"', '":0', if(${open} = '{', '0', ''), if(${open} = '{', ':0', '')]`;
    const isWhole = (ending: string) =>
      `json_valid(${text} || ${ending} || reverse(translate(${open}, '{[', '}]')))`;
    return `${open} <> '' AND list_bool_or(${mapList(endings, isWhole)})`;
  });
}

export const refuseMalformed = (text: string) => refuseValue("reading malformed JSON", text);

/** `read` for well-formed JSON and NULL for other text. Fails the query on text that only one engine reads. */
function ifJson(text: string, read: string, readsScalars = false): string {
  // Spark accepts single quotes, control characters and trailing text. DuckDB accepts NaN and a trailing comma.
  const isLenient = String.raw`regexp_matches(${text}, '''|[\x00-\x1f]|\\u[dD]|[}\]]\s*[^\s]')`;
  const isScalar = readsScalars
    ? String.raw` OR regexp_matches(${text}, '^\s*(["''\d-]|true|false|null)')`
    : "";
  const onlySparkReads = `regexp_matches(${text}, '${JSON_START}') AND ${isLenient} AND NOT ${isCutShort(text)}${isScalar}`;
  return cases(
    [`NOT json_valid(${text})`, cases([onlySparkReads, refuseMalformed(text)])],
    [hasOutsideStrings(text, String.raw`(?i),\s*[}\]]|[:,\[]\s*-?(nan|inf)`), refuseMalformed(text)],
    read,
  );
}

/** An object or array, unless it holds a number that Java prints in another way. */
const structureText = (json: string) =>
  cases(
    [
      hasOutsideStrings(json, String.raw`\d[eE]|\d{8}\.|\b0\.000|NaN|Inf`),
      refuseValue("the text of nested JSON with a very large or small fraction", json),
    ],
    `CAST(${json} AS VARCHAR)`,
  );

/** Where Spark writes JSON as bytes, it escapes each character beyond U+FFFF. */
function withEscapes(text: string): string {
  const astral = String.raw`\x{10000}-\x{10ffff}`;
  const escaped = (piece: string) =>
    String.raw`if(unicode(${piece}) > 65535, printf('\u%X\u%X', 55232 + (unicode(${piece}) >> 10), 56320 + unicode(${piece}) % 1024), ${piece})`;
  const pieces = mapList(`regexp_extract_all(${text}, '[^${astral}]+|.')`, escaped);
  return cases([`regexp_matches(${text}, '[${astral}]')`, `array_to_string(${pieces}, '')`], text);
}

export const unquoted = (json: string) => `json_extract_string(${json}, '$')`;

/** JSON has no NaN or Infinity, so Spark writes them as strings. */
export const quoteNonNumber = (text: string) => String.raw`regexp_replace(${text}, '^-?[NI].*', '"\0"')`;

/** A JSON value as a string: a string's content, or the text that Spark prints for anything else. */
export function jsonText(json: string): string {
  const fraction = cast({ sql: `CAST(CAST(${json} AS VARCHAR) AS DOUBLE)`, type: T.double }, T.string).sql;
  return cases(
    [`starts_with(${json}, '"')`, unquoted(json)],
    [matches(json, String.raw`-?\d+|true|false|null`), `CAST(${json} AS VARCHAR)`],
    [`regexp_matches(${json}, '^[{[]')`, bind(structureText(json), withEscapes)],
    quoteNonNumber(fraction),
  );
}

/** The members of an object as a map, in which a JSON null is NULL. It keeps repeated keys. */
export const membersOf = (json: string) => `CAST(CAST(${json} AS JSON) AS MAP(VARCHAR, JSON))`;

/** One column of `json_tuple`. Of a repeated key, the last value that is not null counts. */
export function jsonField(text: string, key: string): string {
  const found = filterList(
    `map_entries(${membersOf(text)})`,
    (member) => `${member}.key = ${key} AND ${member}.value IS NOT NULL`,
  );
  return ifJson(
    text,
    cases([String.raw`regexp_matches(${text}, '^\s*\{')`, bind(`${found}[-1].value`, jsonText)]),
  );
}

const PATH_STEP = /\.([^.[]+)|\['([^'?]+)'\]|\[(\d+|\*)\]/g;

/** Where a key's first value leads nowhere, Spark goes on to its next one and DuckDB does not. */
function refuseRepeatedKey(text: string, steps: string[]): string {
  const tests = steps.flatMap((step, index) => {
    const keys = `json_keys(${text}, ${sqlText(`$${steps.slice(0, index).join("")}`)})`;
    const isRepeated = `len(${filterList(keys, (key) => `${key} = ${sqlText(step.slice(2, -1))}`)}) > 1`;
    const mayLeadOn = index === steps.length - 1 ? "true" : String.raw`regexp_matches(${text}, ':\s*[{\[]')`;
    return step.startsWith(".") ? [`${mayLeadOn} AND ${isRepeated}`] : [];
  });
  return cases([tests.join(" OR ") || "false", refuseValue("reading JSON with a repeated key", text)]);
}

/** `get_json_object`. */
export function jsonValue(text: string, path: string): string {
  if (!path.startsWith("$")) return "NULL";
  const steps = [...path.matchAll(PATH_STEP)].map(([step, dotted, quoted]) => {
    const key = dotted ?? quoted;
    return key === undefined ? step : `."${key}"`;
  });
  const wildcards = steps.filter((step) => step === "[*]").length;
  if (
    path.replace(PATH_STEP, "") !== "$" ||
    /["\\]|[.']\*|[.']\s/.test(path) ||
    wildcards > 1 ||
    /\]\[\*/.test(path)
  )
    refuse(`the JSON path ${path}`);
  const found = `json_extract(${text}, ${sqlText(`$${steps.join("")}`)})`;
  // A JSON null is nothing under a key (`$.a`), but the text 'null' under an index (`$[0]`).
  const isKept = (json: string) =>
    steps.at(-1)?.startsWith(".") ? `CAST(${json} AS VARCHAR) <> 'null'` : "true";
  if (wildcards === 0) {
    const value = bind(found, (json) => cases([isKept(json), jsonText(json)]));
    return ifJson(text, `coalesce(${value}, ${refuseRepeatedKey(text, steps)})`, steps.length === 0);
  }
  // A single match has no brackets around it.
  const all = share([filterList(found, isKept)], (items) =>
    cases(
      [`len(${items}) = 1`, `CAST(${items}[1] AS VARCHAR)`],
      [`len(${items}) > 1`, `'[' || ${joinTexts(items, "','")} || ']'`],
    ),
  );
  return ifJson(text, bind(all, structureText));
}

function valueAtColumnPath(text: string, path: string): string {
  const value = bind(`json_extract(${text}, ${path})`, (json) =>
    cases([`CAST(${json} AS VARCHAR) <> 'null' OR ends_with(${path}, ']')`, jsonText(json)]),
  );
  return cases(
    [matches(path, String.raw`\$(\.\w+|\[\d{1,9}\])+`), ifJson(text, value)],
    [`starts_with(${path}, '$')`, refuseValue("this JSON path from a column", path)],
  );
}

const ofKind = (kind: string, name: string) => (text: string) =>
  ifJson(text, cases([`json_type(${text}) = '${kind}'`, `${name}(${text})`]));

export const JSON_FUNCTIONS: Rules = {
  get_json_object: (args, site) =>
    (args[1]?.isConstant
      ? fn("string, string! -> string", jsonValue)
      : fn("string, string -> string", valueAtColumnPath))(args, site),
  json_array_length: fn("string -> int", ofKind("ARRAY", "json_array_length")),
  json_object_keys: fn("string -> string[]", ofKind("OBJECT", "json_keys")),
};
