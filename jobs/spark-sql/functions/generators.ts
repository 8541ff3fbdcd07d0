import { cast } from "../values/cast.ts";
import { unify } from "../values/coercion.ts";
import { arrayOf, type SparkType, T } from "../values/types.ts";
import { fieldAt } from "../values/value-to-text.ts";
import { mapList, nullOf, share, sqlCast, sqlList, type Value } from "../values/value.ts";
import { byName } from "./define.ts";
import { jsonField } from "./json.ts";

/** One column that a generator makes, as a list with an item for each row. */
interface Generated {
  name: string;
  list: string;
  type: SparkType;
}

function explode([value, extra]: Value[]): Generated[] | undefined {
  if (!value || extra) return undefined;
  const { sql, type } = value;
  if (type.kind === "array") return [{ name: "col", list: sql, type: type.element }];
  if (type.kind !== "map") return undefined;
  return [
    { name: "key", list: `map_keys(${sql})`, type: type.key },
    { name: "value", list: `map_values(${sql})`, type: type.value },
  ];
}

function stack([count, ...cells]: Value[]): Generated[] | undefined {
  const rows = count?.type.kind === "int" ? Number(count.literal) : 0;
  if (!(rows > 0) || cells.length === 0) return undefined;
  const width = Math.ceil(cells.length / rows);
  return Array.from({ length: width }, (_, column) => {
    const items = Array.from({ length: rows }, (_, row) => cells[row * width + column] ?? nullOf(T.void));
    const { type, values } = unify(items, "stack", false);
    return { name: `col${column}`, list: `[${sqlList(values)}]`, type };
  });
}

/** Generator functions. For empty input, the `_outer` variants give one row of NULLs instead of no rows. */
export const GENERATORS = byName<(args: Value[]) => Generated[] | undefined>({
  "explode explode_outer": explode,
  "posexplode posexplode_outer": (args) => {
    const columns = explode(args);
    const list = sqlCast(`range(len(${columns?.[0]?.list}))`, arrayOf(T.int));
    return columns && [{ name: "pos", list, type: T.int }, ...columns];
  },
  "inline inline_outer": (args) => {
    const [rows] = explode(args) ?? [];
    if (rows?.type.kind !== "struct") return undefined;
    return rows.type.fields.map((field, index) => ({
      ...field,
      list: mapList(rows.list, (row) => fieldAt(row, index)),
    }));
  },
  stack,
  json_tuple: ([json, ...keys]) => {
    const isText = ({ type }: Value) => type.kind === "string" || type.kind === "void";
    if (!json || keys.length === 0 || ![json, ...keys].every(isText)) return undefined;
    return keys.map((key, index) => ({
      name: `c${index}`,
      list: `[${share([cast(json, T.string).sql, cast(key, T.string).sql], jsonField)}]`,
      type: T.string,
    }));
  },
});
