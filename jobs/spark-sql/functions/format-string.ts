// format_string, by the rules of Java's Formatter.

import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { bitsOf, decimal, isFloating, isIntegral, isNumeric, T } from "../values/types.ts";
import { cases, nullOf, share, sqlText, type Value } from "../values/value.ts";
import { constantOf, type Rules, taking } from "./define.ts";

const CONVERSION = /%(?:(\d+)\$)?([-0,+]*)(\d*)(?:\.(\d+))?(.?)|[^%]+/gs;

interface Conversion {
  flags: string;
  width: number;
  places?: number;
  letter: string;
}

/** Java measures text in UTF-16 units. */
const lengthOf = (text: string) =>
  String.raw`length(regexp_replace(${text}, '[\x{10000}-\x{10ffff}]', '..', 'g'))`;

function padded(text: string, { flags, width }: Conversion): string {
  if (!width) return text;
  return share([text], (all) => {
    const blanks = `repeat(' ', ${width} - ${lengthOf(all)})`;
    return flags.includes("-") ? `(${all} || ${blanks})` : `(${blanks} || ${all})`;
  });
}

/** Adds the sign, the commas and the leading zeros to the digits of a number. */
function signed(digits: string, isNegative: string, { flags, width }: Conversion): string {
  const sign = `if(${isNegative}, '-', '${flags.includes("+") ? "+" : ""}')`;
  const grouped = String.raw`ltrim(reverse(regexp_replace(reverse(${digits}), '(\d*\.)?(\d{1,3})', '\0,', 'g')), ',')`;
  return share([flags.includes(",") ? grouped : digits], (all) =>
    flags.includes("0")
      ? `${sign} || repeat('0', ${width} - length(${sign} || ${all})) || ${all}`
      : `${sign} || ${all}`,
  );
}

/** The text of a value that is not NULL, before padding. */
function converted(value: Value, conversion: Conversion): string | undefined {
  const { sql, type } = value;
  const { flags, places, letter } = conversion;
  if (type.kind === "void") return /[sdxof]/.test(letter) ? "NULL" : undefined;
  if (letter === "s" && /^-?$/.test(flags) && (isNumeric(type) || /string|boolean/.test(type.kind))) {
    const text = cast(value, T.string).sql;
    if (places === undefined) return text;
    return share([`left(${text}, ${places})`], (cut) =>
      cases(
        [`${lengthOf(cut)} > ${places}`, refuseValue("cutting text beyond U+FFFF in format_string", cut)],
        cut,
      ),
    );
  }
  if (isIntegral(type) && places === undefined) {
    if (letter === "d") return signed(`ltrim(CAST(${sql} AS VARCHAR), '-')`, `${sql} < 0`, conversion);
    const unsigned = `CAST(CAST(${sql} AS HUGEINT) & ${2n ** BigInt(bitsOf(type)) - 1n} AS UBIGINT)`;
    if (/[xXo]/.test(letter) && !/[,+]/.test(flags))
      return signed(`printf('%${letter}', ${unsigned})`, "false", conversion);
  }
  if (letter !== "f" || !isFloating(type) || Number(places) > 15) return undefined;
  const scale = places ?? 6;
  const size = { sql: `abs(CAST(${sql} AS DOUBLE))`, type: T.double };
  return cases(
    [
      `${size.sql} < 1e15`,
      signed(`CAST(${cast(size, decimal(16 + scale, scale)).sql} AS VARCHAR)`, `signbit(${sql})`, conversion),
    ],
    [`${sql} IS NOT NULL`, refuseValue("%f of a number beyond 1E15", sql)],
  );
}

const formatString = taking(1, Infinity, (site, format, ...args) => {
  const text = constantOf(format, T.string, site);
  if (text === null) return nullOf(T.string);
  const remaining = [...args];
  const parts = [...text.matchAll(CONVERSION)].map(
    ([piece, index, flags = "", width, places, letter = ""]) => {
      if (!piece.startsWith("%")) return sqlText(piece);
      if (piece === "%%" || piece === "%n") return sqlText(piece === "%n" ? "\n" : "%");
      const unknown = () => refuse(`${site.name} with ${piece} for this argument`);
      const value = (index ? args[Number(index) - 1] : remaining.shift()) ?? unknown();
      const conversion = { flags, width: Number(width), places: places ? Number(places) : undefined, letter };
      const known = share(
        [value.sql],
        (sql) => converted({ sql, type: value.type }, conversion) ?? unknown(),
      );
      const nullText = (letter === "X" ? "NULL" : "null").slice(0, conversion.places);
      return padded(`coalesce(${known}, '${nullText}')`, conversion);
    },
  );
  return { sql: `(${parts.join(" || ") || "''"})`, type: T.string };
});

export const FORMAT_STRING: Rules = { "format_string printf": formatString };
