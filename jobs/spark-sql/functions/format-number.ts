// format_number, which takes a number of places or a pattern of Java's DecimalFormat, such as '$#,##0.00'.

import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { asDecimal, toNumeric } from "../values/coercion.ts";
import { digitsOf, fromDigits, powerOfTen } from "../values/decimal-arithmetic.ts";
import { decimal, isFloating, isNumeric, MAX_PRECISION, T } from "../values/types.ts";
import { cases, nullOf, share, sqlText, type Value } from "../values/value.ts";
import { constantOf, taking } from "./define.ts";
import { placesOf, roundDecimal } from "./rounding.ts";

const AFFIX = "([^#0-9,.;'‰¤%]*%?[^#0-9,.;'‰¤%]*)";
const DIGITS = String.raw`((?:#+,)+(?:###|##0|#00|000)|#*0+|#+)(?:\.(?=[0#])(0*)(#*))?`;
const PATTERN = new RegExp(`^${AFFIX}${DIGITS}(?!E)${AFFIX}(?:;${AFFIX}[#0,.]+(?!E)${AFFIX})?$`);

/** Quotes, exponents and groups of other than three digits are refused. */
function readPattern(pattern: string) {
  const found = PATTERN.exec(pattern) ?? refuse(`the pattern '${pattern}' of format_number`, "Use to_char");
  const [, prefix = "", whole = "", fixed = "", optional = "", suffix = ""] = found;
  const [before = prefix, after = suffix] = found.slice(6);
  const negative = before === prefix && after === suffix ? [`-${prefix}`, suffix] : [before, after];
  return {
    whole,
    fixed,
    optional,
    positive: [prefix, suffix],
    negative,
    isPercent: (prefix + suffix).includes("%"),
  };
}

/** Java rounds a double half to even by its binary value, as printf does, but adds only zeros to its shortest text. */
function doubleText(size: string, places: number): string {
  const [whole, fraction] = [1, 2].map((part) => `split_part(CAST(${size} AS VARCHAR), '.', ${part})`);
  return cases(
    [`isinf(${size})`, "'∞'"],
    [`${size} >= 2 ** 53`, refuseValue("format_number of a double with more than 15 whole digits", size)],
    [
      `${size} >= greatest(1e${15 - places}, 1e-4) AND length(${fraction}) <= ${places}`,
      `${whole} || '.' || rpad(${fraction}, ${places}, '0')`,
    ],
    `printf('%.${places}f', ${size})`,
  );
}

function decimalText(number: Value, places: number, isPercent: boolean): string {
  let type = asDecimal(number.type);
  let sql = `abs(${cast(number, type).sql})`;
  if (isPercent) {
    const zeros = Math.max(2 - type.scale, 0);
    if (type.precision + zeros > MAX_PRECISION) refuse("format_number of a percentage with over 38 digits");
    const digits = `${digitsOf({ sql, type })} * ${powerOfTen(zeros)}`;
    type = decimal(type.precision + zeros, type.scale + zeros - 2);
    sql = fromDigits(digits, type).sql;
  }
  const rounded = roundDecimal({ sql, type }, places, "bround");
  const { precision, scale } = rounded.type;
  const zeros = (scale === 0 && places > 0 ? "." : "") + "0".repeat(places - scale);
  return `('${precision === scale ? "0" : ""}' || CAST(${rounded.sql} AS VARCHAR) || '${zeros}')`;
}

/** Lays out the text of a number without its sign, which has all the places that the pattern allows. */
function laidOut(text: string, { whole, fixed, optional }: ReturnType<typeof readPattern>): string {
  const least = whole.replace(/[#,]/g, "").length;
  if (optional)
    text = String.raw`regexp_replace(regexp_replace(${text}, '0{1,${optional.length}}$', ''), '\.$', '')`;
  if (least === 0 && fixed) text = String.raw`regexp_replace(${text}, '^0\.', '.')`;
  if (least > 1)
    text = String.raw`regexp_replace('${"0".repeat(least)}' || ${text}, '^0*(\d{${least}}|∞)', '\1')`;
  if (!whole.includes(",")) return text;
  return share([text], (number) => {
    const digits = `reverse(split_part(${number}, '.', 1))`;
    const grouped = String.raw`ltrim(reverse(regexp_replace(${digits}, '(\d{3})', '\1,', 'g')), ',')`;
    return String.raw`(${grouped} || regexp_extract(${number}, '\..*'))`;
  });
}

export const formatNumber = taking(2, 2, (site, argument, format) => {
  const value = toNumeric(argument);
  if (!isNumeric(value.type)) return undefined;
  const given =
    format.type.kind === "string" ? constantOf(format, T.string, site) : placesOf(format, value.type, site);
  if (given === null || (typeof given === "number" && given < 0)) return nullOf(T.string);
  const pattern = readPattern(
    typeof given === "string" ? given || "#,##0" : `#,##0${given ? "." : ""}${"0".repeat(given)}`,
  );
  const places = pattern.fixed.length + pattern.optional.length;
  const isDouble = isFloating(value.type);
  const sql = share([(isDouble ? cast(value, T.double) : value).sql], (x) => {
    const size = isDouble
      ? doubleText(`abs(${x}${pattern.isPercent ? " * 100" : ""})`, places)
      : decimalText({ sql: x, type: value.type }, places, pattern.isPercent);
    const isNegative = isDouble ? `(${x} < 0 OR 1 / ${x} < 0)` : `${x} < 0`;
    const [before, after] = [0, 1].map(
      (side) =>
        `if(${isNegative}, ${sqlText(pattern.negative[side] ?? "")}, ${sqlText(pattern.positive[side] ?? "")})`,
    );
    const text = `(${before} || ${laidOut(size, pattern)} || ${after})`;
    return isDouble ? cases([`isnan(${x})`, "'NaN'"], text) : text;
  });
  return { sql, type: T.string };
});
