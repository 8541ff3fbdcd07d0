import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { formatTime } from "../values/date-pattern.ts";
import { matches } from "../values/text-to-value.ts";
import { isDatetime, isFloating, isNumeric, sparkName, T } from "../values/types.ts";
import { fieldAt } from "../values/value-to-text.ts";
import { cases, mapList, share, sqlText, type Value } from "../values/value.ts";
import { fn, type Rules, taking } from "./define.ts";
import { joinTexts } from "./joining.ts";

const JSON_PATH = /^\$(?:\.\w+|\[\d+\])*$/;

/** `get_json_object`. Fails the query on JSON that DuckDB and Spark would parse or print differently. */
export function jsonValue(text: string, path: string): string {
  if (!JSON_PATH.test(path)) refuse(`the JSON path ${path}`);
  const found = `json_extract_string(${text}, '${path}')`;
  const type = `json_type(${text}, '${path}')`;
  const isPlainFraction = matches(found, String.raw`-?([1-9]\d{0,6}\.\d+|0\.0{0,2}[1-9]\d*|0\.0)`);
  const hasOddNumber = String.raw`regexp_matches(${found}, '\d[eE]|\d{8}\.|0\.000|\\u')`;
  const isReprinted = `${type} = 'DOUBLE' AND NOT ${isPlainFraction} OR ${type} IN ('OBJECT', 'ARRAY') AND ${hasOddNumber}`;
  // Spark accepts single quotes, control characters and trailing text. DuckDB accepts NaN and a trailing comma.
  const onlySparkReads = String.raw`regexp_matches(${text}, '(?s)^\s*[{\[].*(''|[\x00-\x1f]|[}\]]\s*[^\s])')`;
  const onlyDuckDbReads = String.raw`regexp_matches(${text}, '(?i),\s*[}\]]|[:,\[]\s*-?(nan|inf(inity)?)\s*[,}\]]')`;
  const malformed = refuseValue("reading malformed JSON", text);
  return cases(
    [`NOT json_valid(${text})`, cases([onlySparkReads, malformed])],
    [onlyDuckDbReads, malformed],
    [isReprinted, refuseValue("reading a very large or small number from JSON", found)],
    // A JSON null is SQL NULL under a key (`$.a`), but the text 'null' under an index (`$[0]`).
    /\w$/.test(path) ? found : `if(${type} = 'NULL', 'null', ${found})`,
  );
}

/** JSON for a value, and NULL for NULL: a struct leaves such a field out, and a collection writes `null`. */
function jsonOf(value: Value): string {
  const { sql, type } = value;
  const orNull = (item: Value) => `coalesce(${jsonOf(item)}, 'null')`;
  const enclosed = (open: string, list: string, close: string) =>
    `('${open}' || ${joinTexts(list, "','")} || '${close}')`;
  if (type.kind === "string") return `CAST(to_json(${sql}) AS VARCHAR)`;
  if (type.kind === "array") {
    const items = mapList(sql, (item) => orNull({ sql: item, type: type.element }));
    return enclosed("[", items, "]");
  }
  if (type.kind === "map" && type.key.kind === "string") {
    const entry = (e: string) =>
      `${jsonOf({ sql: `${e}.key`, type: T.string })} || ':' || ${orNull({ sql: `${e}.value`, type: type.value })}`;
    return enclosed("{", mapList(`map_entries(${sql})`, entry), "}");
  }
  if (type.kind === "struct") {
    return share([sql], (struct) => {
      const members = type.fields.map((field, index) => {
        return `${sqlText(`${JSON.stringify(field.name)}:`)} || ${jsonOf({ sql: fieldAt(struct, index), type: field.type })}`;
      });
      return cases([`${struct} IS NOT NULL`, enclosed("{", `[${members.join(", ")}]`, "}")]);
    });
  }
  if (isDatetime(type)) {
    const pattern = type.kind === "date" ? '"yyyy-MM-dd"' : `"yyyy-MM-dd'T'HH:mm:ss.SSSXXX"`;
    return share([cast(value, T.timestamp).sql], (time) => formatTime(time, pattern));
  }
  if (!isNumeric(type) && type.kind !== "boolean" && type.kind !== "void")
    refuse(`to_json of ${sparkName(type)}`);
  const text = cast(value, T.string).sql;
  return isFloating(type) ? String.raw`regexp_replace(${text}, '^-?[NI].*', '"\0"')` : text;
}

export const JSON_FUNCTIONS: Rules = {
  get_json_object: fn("string, string! -> string", jsonValue),
  to_json: taking(1, 1, (_, value) =>
    /array|map|struct/.test(value.type.kind) ? { sql: jsonOf(value), type: T.string } : undefined,
  ),
};
