import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { innerTypes, isDatetime, isFloating, isInterval, isNumeric, sparkName, T } from "../values/types.ts";
import { fieldAt } from "../values/value-to-text.ts";
import { cases, mapList, share, sqlText, type Value } from "../values/value.ts";
import { type Rules, taking } from "./define.ts";
import { type Options, optionsOf, writeDatetime } from "./format-options.ts";
import { joinTexts } from "./joining.ts";
import { quoteNonNumber } from "./json.ts";

const quoted = (text: string) => `CAST(to_json(${text}) AS VARCHAR)`;
const enclosed = (open: string, list: string, close: string) =>
  `('${open}' || ${joinTexts(list, "','")} || '${close}')`;

/** Spark prints a key as it holds it: a date as its days, and a timestamp as its microseconds. */
function keyText({ sql, type }: Value): string {
  if (isDatetime(type))
    return `CAST(${type.kind === "date" ? `${sql} - DATE '1970-01-01'` : `epoch_us(${sql})`} AS VARCHAR)`;
  return isNumeric(type) || /string|boolean|void/.test(type.kind)
    ? cast({ sql, type }, T.string).sql
    : refuse(`to_json of a map whose keys are ${sparkName(type)}`);
}

/** JSON for a value, and NULL for NULL: a struct leaves such a field out, and a collection writes `null`. */
function jsonOf(value: Value, options: Options): string {
  const { sql, type } = value;
  const orNull = (item: Value) => `coalesce(${jsonOf(item, options)}, 'null')`;
  if (type.kind === "array")
    return enclosed(
      "[",
      mapList(sql, (item) => orNull({ sql: item, type: type.element })),
      "]",
    );
  if (type.kind === "map") {
    const entry = (e: string) =>
      `${quoted(keyText({ sql: `${e}.key`, type: type.key }))} || ':' || ${orNull({ sql: `${e}.value`, type: type.value })}`;
    return enclosed("{", mapList(`map_entries(${sql})`, entry), "}");
  }
  if (type.kind === "struct") {
    const keepsNulls = options.ignorenullfields?.toLowerCase() === "false";
    return share([sql], (struct) => {
      const members = type.fields.map(({ name, type }, index) => {
        const field = { sql: fieldAt(struct, index), type };
        return `${sqlText(`${JSON.stringify(name)}:`)} || ${keepsNulls ? orNull(field) : jsonOf(field, options)}`;
      });
      return cases([`${struct} IS NOT NULL`, enclosed("{", `[${members.join(", ")}]`, "}")]);
    });
  }
  if (isDatetime(type)) return quoted(writeDatetime(value, options));
  if (type.kind === "binary") return quoted(`base64(${sql})`);
  const text = cast(value, T.string).sql;
  if (isFloating(type)) return quoteNonNumber(text);
  return type.kind === "string" || type.kind === "interval" || isInterval(type) ? quoted(text) : text;
}

export const TO_JSON: Rules = {
  to_json: taking(1, 2, (site, value, map?: Value) => {
    const options = optionsOf(map, { ignorenullfields: /^(true|false)$/i, pretty: /^false$/i }, site);
    return innerTypes(value.type).length > 0 ? { sql: jsonOf(value, options), type: T.string } : undefined;
  }),
};
