// The number formats of to_char and to_number, such as 'S$999,990.00'.

import { refuse, refuseValue, reject } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { exactDecimal } from "../values/decimal-arithmetic.ts";
import { matches } from "../values/text-to-value.ts";
import { decimal, isNumeric, MAX_PRECISION, T } from "../values/types.ts";
import { cases, nullOf, share, sqlText, type Value } from "../values/value.ts";
import { readDecimal } from "../wide-decimal.ts";
import { argumentAs, type CallSite, constantOf, type Rules, taking } from "./define.ts";
import { formatNumber } from "./format-number.ts";

interface NumberFormat {
  text: string;
  /** The signs: `S`, `MI` or nothing before the number, and one of these or `PR` after it. */
  before: string;
  after: string;
  dollar: string;
  /** The digits between the commas. A group that starts with 0 is always written in full. */
  groups: string[];
  wholeDigits: number;
  hasPoint: boolean;
  scale: number;
}

function formatOf(value: Value, site: CallSite): NumberFormat | undefined {
  const text = constantOf(value, T.string, site);
  if (text === null) return undefined;
  const plain = text.toUpperCase().replaceAll("G", ",").replaceAll("D", ".");
  const found = /^(S|MI)?(\$)?([09]+(?:,[09]+)*)?(\.[09]*)?(S|MI|PR)?$/.exec(plain) ?? [];
  const [, before = "", dollar = "", whole = "", fraction = "", after = ""] = found;
  if (!/\d/.test(whole + fraction) || (before && before === after))
    reject(`the number format '${text}'`, "Write it like 'S$999,990.00'");
  const groups = whole.split(",").filter(Boolean);
  const [wholeDigits, scale] = [groups.join("").length, fraction.slice(1).length];
  return { text, before, after, dollar, groups, wholeDigits, hasPoint: !!fraction, scale };
}

const replaced = (text: string, pattern: string, by: string, flags = "") =>
  `regexp_replace(${text}, '${pattern}', '${by}', '${flags}')`;

/** The digits, right-aligned in spaces and without the point. A number that does not fit is all `#`. */
function paddedDigits(number: string, { wholeDigits, scale }: NumberFormat): string {
  return share([`CAST(${number} AS VARCHAR)`], (text) => {
    const [whole, fraction] = [`ltrim(split_part(${text}, '.', 1), '-0')`, `split_part(${text}, '.', 2)`];
    return cases(
      [
        `length(${whole}) > ${wholeDigits} OR length(rtrim(${fraction}, '0')) > ${scale}`,
        `'${"#".repeat(wholeDigits + scale)}'`,
      ],
      `lpad(${whole}, ${wholeDigits}, ' ') || rpad(${fraction}, ${scale}, '0')`,
    );
  });
}

function numberToText(number: string, format: NumberFormat): string {
  const { before, after, dollar, groups, wholeDigits, hasPoint, scale } = format;
  const bySign = (negative: string, other: string) => `if(${number} < 0, '${negative}', '${other}')`;
  const sign = (token: string) => bySign("-", token === "S" ? "+" : " ");
  return share([paddedDigits(number, format)], (digits) => {
    const parts = groups.map((group, index) => {
      const part = `substr(${digits}, ${groups.slice(0, index).join("").length + 1}, ${group.length})`;
      return group.startsWith("0") ? `replace(${part}, ' ', '0')` : part;
    });
    let text = parts.join(" || ',' || ") || "''";
    if (groups.length > 1) text = replaced(text, "([ #]),", String.raw`\1 `, "g");
    const prefix = [after === "PR" && bySign("<", ""), before && sign(before), dollar && "'$'"].filter(
      Boolean,
    );
    text = [...prefix, text].join(" || ");
    // A sign moves through the blanks to meet the digits, from either side.
    if (before || after === "PR") text = replaced(text, "^([<+-]+)( +)", String.raw`\2\1`);
    if (hasPoint)
      text = `${replaced(text, " $", "0")} || ${scale ? `'.' || ${digits}[${wholeDigits + 1}:]` : "' '"}`;
    if (!after) return `(${text})`;
    const suffix = after === "PR" ? bySign(">", "  ") : sign(after);
    return replaced(`${text} || ${suffix}`, "( +)([>+-])$", String.raw`\2\1`);
  });
}

/** What Java calls white space. Spark skips it among the digits. */
const BLANKS = String.raw`[\t-\r\x1c- \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200a}\x{2028}\x{2029}\x{205f}\x{3000}]+`;

/** A pattern for the texts that fit a format, once each run of blanks is one space. */
function patternOf({ before, after, dollar, groups, hasPoint, scale }: NumberFormat): string {
  const digits = (least: number, most: number) => String.raw` ?(\d ?){${least},${most}}`;
  const whole = groups.reduce((higher, group, index) => {
    const isRequired = groups.slice(0, index).some((other) => other.startsWith("0"));
    const own = digits(group.startsWith("0") ? group.length : 0, group.length);
    return higher ? `(${higher},)${isRequired ? "" : "?"}${own}` : own;
  }, "");
  const fraction = hasPoint ? String.raw`(\.${scale ? digits(0, scale) : ""})?` : "";
  const number = whole ? whole + fraction : `(${fraction}| ?(0 ?){0,${scale}})`;
  const sign = (token: string) => ({ S: "[+-]?", MI: "-?" })[token] ?? "";
  const signed = `${sign(before)}${dollar && "[$]"}${number}${sign(after)}`;
  // Spark does not miss the dollar sign once the text has ended.
  const bare = dollar && new RegExp(`^(${number})$`).test("") ? `|${sign(before)}` : "";
  return (after === "PR" ? `<${signed}>|${signed}` : signed) + bare;
}

const toNumber = (isStrict: boolean) =>
  taking(2, 2, (site, argument, formatArgument) => {
    const format = formatOf(formatArgument, site);
    if (!format) return nullOf(decimal(10, 0));
    if (format.wholeDigits + format.scale > MAX_PRECISION) refuse(`a number format of over 38 digits`);
    const type = decimal(format.wholeDigits + format.scale, format.scale);
    const sql = share([argumentAs(argument, T.string, site).sql], (text) => {
      const sign = `if(${matches(text, "[^>-]*[>-][^>-]*")}, '-0', '0')`;
      const number = share([`(${sign} || ${replaced(text, String.raw`[^\d.]`, "", "g")})`], (plain) =>
        readDecimal(plain, type),
      );
      const mismatch = `error(concat('${site.name}: "', ${text}, ${sqlText(`" does not fit the format ${format.text}; try_to_number gives NULL for such text`)}))`;
      // Spark reads text without a digit as zero if the format has a fraction, and otherwise fails.
      const hasDigit = format.scale ? "" : String.raw` AND regexp_matches(${text}, '\d')`;
      return cases(
        [matches(replaced(text, BLANKS, " ", "g"), patternOf(format)) + hasDigit, number],
        [
          String.raw`regexp_matches(${text}, '[^\P{Nd}\d]')`,
          refuseValue("a number in the digits of another script", text),
        ],
        ...(isStrict ? [[`${text} IS NOT NULL`, mismatch] as const] : []),
      );
    });
    return { sql, type };
  });

export const NUMBER_FORMATS: Rules = {
  format_number: formatNumber,
  "to_char to_varchar": taking(2, 2, (site, value, formatArgument) => {
    if (!isNumeric(value.type) && !["string", "void"].includes(value.type.kind)) return undefined;
    const format = formatOf(formatArgument, site);
    if (!format) return nullOf(T.string);
    const { sql } = cast(value, exactDecimal(value.type));
    return { sql: share([sql], (number) => numberToText(number, format)), type: T.string };
  }),
  to_number: toNumber(true),
  try_to_number: toNumber(false),
};
