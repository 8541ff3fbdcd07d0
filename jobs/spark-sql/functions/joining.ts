import { cast } from "../values/cast.ts";
import { unify } from "../values/coercion.ts";
import { arrayOf, T } from "../values/types.ts";
import { mapList, share, sqlCast, type Value } from "../values/value.ts";
import { argumentAs, type Rule, type Rules, taking, unlessNull } from "./define.ts";

/** Joins a list's texts, skipping NULLs. DuckDB's own function wants a constant separator. */
export function joinTexts(list: string, separator: string): string {
  return share([list, separator], (texts, between) => {
    const joined = /^'[^']*'$/.test(between)
      ? `list_aggregate(${texts}, 'string_agg', ${between})`
      : `substring(list_aggregate(${mapList(texts, (text) => `${between} || ${text}`)}, 'string_agg', ''), length(${between}) + 1)`;
    return unlessNull([texts, between], `coalesce(${joined}, '')`);
  });
}

const concat: Rule = (args, site) => {
  if (args.some(({ type }) => type.kind === "array")) {
    const { type, values } = unify(args, "concat");
    const lists = values.map(({ sql }) => sql);
    return { sql: share(lists, (...names) => unlessNull(names, `list_concat(${names.join(", ")})`)), type };
  }
  const type = args.length > 0 && args.every((arg) => arg.type.kind === "binary") ? T.binary : T.string;
  const parts = args.map((arg) => argumentAs(arg, type, site).sql);
  return { sql: sqlCast(parts.join(" || ") || "''", type), type };
};

const concatWithSeparator = taking(1, Infinity, (site, separator, ...args) => {
  const between = argumentAs(separator, T.string, site).sql;
  const isList = ({ type }: Value) => type.kind === "array";
  const parts = args.map((arg) =>
    isList(arg) ? cast(arg, arrayOf(T.string)) : argumentAs(arg, T.string, site),
  );
  if (!args.some(isList))
    return {
      sql: `concat_ws(${[between, ...parts.map(({ sql }) => sql), "NULL::VARCHAR"].join(", ")})`,
      type: T.string,
    };
  const lists = parts.map((part) => (isList(part) ? part.sql : `[${part.sql}]`));
  return { sql: joinTexts(`list_concat(${lists.join(", ")}, []::VARCHAR[])`, between), type: T.string };
});

export const JOINING: Rules = {
  concat,
  concat_ws: concatWithSeparator,
};
