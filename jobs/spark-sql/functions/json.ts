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

export const refuseMalformed = (text: string) => refuseValue("reading malformed JSON", text);

/** `read` for well-formed JSON and NULL for other text. Fails the query on text that only one engine reads. */
function ifJson(text: string, read: string): string {
  // Spark accepts single quotes, control characters and trailing text. DuckDB accepts NaN and a trailing comma.
  const isLenient = String.raw`regexp_matches(${text}, '''|[\x00-\x1f]|\\u[dD]|[}\]]\s*[^\s]')`;
  const onlySparkReads = `regexp_matches(${text}, '${JSON_START}') AND ${isLenient}`;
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
  if (wildcards === 0)
    return ifJson(
      text,
      bind(found, (json) => cases([isKept(json), jsonText(json)])),
    );
  // A single match has no brackets around it.
  const all = share([filterList(found, isKept)], (items) =>
    cases(
      [`len(${items}) = 1`, `CAST(${items}[1] AS VARCHAR)`],
      [`len(${items}) > 1`, `'[' || ${joinTexts(items, "','")} || ']'`],
    ),
  );
  return ifJson(text, bind(all, structureText));
}

const ofKind = (kind: string, name: string) => (text: string) =>
  ifJson(text, cases([`json_type(${text}) = '${kind}'`, `${name}(${text})`]));

export const JSON_FUNCTIONS: Rules = {
  get_json_object: fn("string, string! -> string", jsonValue),
  json_array_length: fn("string -> int", ofKind("ARRAY", "json_array_length")),
  json_object_keys: fn("string -> string[]", ofKind("OBJECT", "json_keys")),
};
