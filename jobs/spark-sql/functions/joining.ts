import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { unify } from "../values/coercion.ts";
import { arrayOf, decimal, isIntegral, isNumeric, T } from "../values/types.ts";
import { cases, mapList, share, sqlCast, sqlText, type Value } from "../values/value.ts";
import { argumentAs, constantOf, type Rule, type Rules, taking, unlessNull } from "./define.ts";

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

/** One conversion of Java's Formatter, which prints NULL as "null". */
function formatted(
  flags: string,
  width: string,
  places: string | undefined,
  letter: string,
  value: Value,
): string | undefined {
  const { sql, type } = value;
  const padded = (text: string) =>
    width
      ? share(
          [text],
          (t) =>
            `${flags.includes("-") ? "rpad" : "lpad"}(${t}, CAST(greatest(length(${t}), ${width}) AS INTEGER), ' ')`,
        )
      : text;
  if (
    letter === "s" &&
    !places &&
    /^-?$/.test(flags) &&
    (isNumeric(type) || /string|boolean|void/.test(type.kind))
  ) {
    return padded(`coalesce(${cast(value, T.string).sql}, 'null')`);
  }
  if (letter === "d" && !places && isIntegral(type) && /^(-?,?|0)$/.test(flags)) {
    return padded(
      `coalesce(printf('%${flags === "0" ? `0${width}` : flags.replace("-", "")}d', CAST(${sql} AS BIGINT)), 'null')`,
    );
  }
  if (letter !== "f" || type.kind !== "double" || !/^-?$/.test(flags) || Number(places) > 15)
    return undefined;
  const scale = Number(places ?? 6);
  return padded(
    share([sql], (x) => {
      const digits = `CAST(${cast({ sql: `abs(${x})`, type }, decimal(38, scale)).sql} AS VARCHAR)`;
      const tooLarge = refuseValue("%f of a number beyond 1E15", x);
      const signed = `if(signbit(${x}), '-', '') || ${digits}`;
      const nullText = `'${"null".slice(0, Number(places ?? 4))}'`;
      return cases([`${x} IS NULL`, nullText], [`abs(${x}) < 1e15`, signed], tooLarge);
    }),
  );
}

const formatString = taking(1, Infinity, (site, format, ...args) => {
  const pieces = constantOf(format, T.string, site)?.match(/[^%]+|%[-0,]*\d*(?:\.\d+)?.?/gs) ?? [];
  const remaining = [...args];
  const parts = pieces.map((piece) => {
    if (!piece.startsWith("%") || piece === "%%") return sqlText(piece.replace("%%", "%"));
    const [, flags = "", width = "", places, letter = ""] =
      /^%([-0,]*)(\d*)(?:\.(\d+))?(.?)$/s.exec(piece) ?? [];
    const value = remaining.shift();
    return (
      (value && formatted(flags, width, places, letter, value)) ??
      refuse(`${site.name} with ${piece} for this argument`)
    );
  });
  return parts.length > 0 ? { sql: `(${parts.join(" || ")})`, type: T.string } : undefined;
});

export const JOINING: Rules = {
  concat,
  concat_ws: concatWithSeparator,
  "format_string printf": formatString,
};
