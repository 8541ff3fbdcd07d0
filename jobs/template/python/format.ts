import { Dict } from "./dict.ts";
import { finite, floatDigits, floatText, isNegative, magnitude } from "./float.ts";
import { itemOf } from "./subscript.ts";
import { pad, repeat, sliceText } from "./text.ts";
import { repr, toText } from "./to-text.ts";
import {
  asIndex,
  Instance,
  isInt,
  isNumber,
  isText,
  type KeywordArguments,
  refuse,
  Tuple,
  typeOf,
  type Value,
} from "./values.ts";

const PERCENT_FIELD = /%(?:\(([^()]*)\))?([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)/gs;

/** Python's `pattern % values`. */
export function percentFormat(pattern: string, values: Value): string {
  const pending = values instanceof Tuple && values.typeName === "tuple" ? [...values.items] : [values];

  function next(): Value {
    const value = pending.shift();
    return value === undefined
      ? refuse(`not enough values for "${pattern}"; write %% for a percent sign`)
      : value;
  }

  function field(
    whole: string,
    key: string | undefined,
    flags: string,
    width: string,
    places: string | undefined,
    type: string,
  ) {
    if (whole === "%%") return "%";
    if (key !== undefined) {
      const value = values instanceof Dict ? values.get(key) : undefined;
      if (value === undefined) refuse(`no value named "${key}" for "${pattern}"`, values);
      pending.splice(0, 1, value);
    }
    const columns = width === "*" ? asIndex(next()) : Number(width);
    const precision =
      places === undefined ? undefined : Math.max(places === "*" ? asIndex(next()) : Number(places), 0);
    return convert(next(), type, columns < 0 ? `${flags}-` : flags, Math.abs(columns), precision);
  }

  const text = pattern.replace(PERCENT_FIELD, field);
  if (pending.length && !(values instanceof Dict || Array.isArray(values))) {
    refuse(`too many values for "${pattern}"; to take a remainder, convert the text with | int`, values);
  }
  return text;
}

function convert(value: Value, type: string, flags: string, width: number, precision?: number): string {
  const side = flags.includes("-") ? "<" : ">";
  if (type === "s" || type === "r")
    return pad(sliceText((type === "s" ? toText : repr)(value), 0, precision), width, side);
  if (!/[diuoxXeEfFgG]/.test(type)) refuse(`%${type} is not a supported format; write %% for a percent sign`);
  if (!isNumber(value) || (/[oxX]/.test(type) && !isInt(value))) {
    refuse(`%${type} cannot format ${typeOf(value)}; convert it with | int or | float`, value);
  }
  const zeros = side === ">" && flags.includes("0");
  const plus = ["+", " "].find((flag) => flags.includes(flag)) ?? "";
  const prefixed = flags.includes("#");
  const layout = { width, fill: zeros ? "0" : " ", align: zeros ? "=" : side, plus, prefixed };
  if (/[efg]/i.test(type)) return formatFloat(Number(value), type, precision ?? 6, layout);
  const whole = BigInt(isInt(value) ? value : Math.trunc(value));
  return formatInt(whole, type.replace(/[iu]/, "d"), layout, precision);
}

const BRACE_PIECE = /\{\{|\}\}|\{((?:[^{}]|\{[^{}]*\})*)\}|[{}]/g;
const BRACE_FIELD = /^([^.[!:{]*)((?:\.\w+|\[[^\]]+\])*)(?:!([rs]))?(?::(.*))?$/s;

/** Python's `str.format`. */
export function braceFormat(pattern: string, positional: Value[], named: KeywordArguments): string {
  const numberings = new Set<boolean>();
  let automatic = 0;

  function argument(name: string): Value | undefined {
    if (!/^\d*$/.test(name)) return named.get(name);
    if (numberings.add(name === "").size > 1)
      refuse(`"${pattern}" mixes {} with numbered fields; use one kind`);
    return positional[name ? Number(name) : automatic++];
  }

  function fill(text: string): string {
    return text.replace(BRACE_PIECE, (whole, field?: string) => {
      if (whole === "{{" || whole === "}}") return whole.charAt(0);
      const [, name, path = "", conversion, spec = ""] = BRACE_FIELD.exec(field ?? "{") ?? [];
      if (name === undefined) refuse(`cannot read ${whole} in "${pattern}"; double a brace to print it`);
      const value = (path.match(/\.\w+|\[[^\]]+/g) ?? []).reduce(follow, argument(name));
      if (value === undefined) refuse(`no value for ${whole} in "${pattern}"`);
      return formatValue(conversion ? (conversion === "r" ? repr : toText)(value) : value, fill(spec));
    });
  }

  return fill(pattern);
}

function follow(value: Value | undefined, step: string): Value | undefined {
  const key = step.slice(1);
  if (value === undefined) return undefined;
  if (step.startsWith("[")) return itemOf(value, /^\d+$/.test(key) ? BigInt(key) : key);
  if (value instanceof Dict) refuse(`inside a format, write [${key}] for a dict's key`);
  return value instanceof Instance ? value.attribute?.(key) : undefined;
}

const SPEC = /^(?:(.)?([<>=^]))?([-+ ])?(#)?(0)?(\d+)?([,_])?(?:\.(\d+))?([bdeEfFgGosxX%])?$/su;
const RADIXES: Record<string, number> = { b: 2, o: 8, d: 10, x: 16, X: 16 };

interface Layout {
  width: number;
  fill: string;
  /** As for `pad`, or `=` to pad between the sign and the digits. */
  align: string;
  /** Shown before a number that is not negative. */
  plus: string;
  /** `0x` and the like. */
  prefixed: boolean;
  separator?: string;
}

/** Python's `format(value, spec)`. */
function formatValue(value: Value, spec: string): string {
  if (!spec) return toText(value);
  const unsuited = () =>
    refuse(`cannot format ${typeOf(value)} as "${spec}"; convert it with | int or | string`, value);
  const [, given, align, sign, hash, zero, width = 0, separator, places, type] =
    SPEC.exec(spec) ?? unsuited();
  const fill = given ?? zero ?? " ";
  const precision = places === undefined ? undefined : Number(places);

  if (isText(value)) {
    if (sign || hash || separator || align === "=" || (type && type !== "s")) unsuited();
    return pad(sliceText(toText(value), 0, precision), Number(width), align ?? "<", fill);
  }
  if (!isNumber(value)) return unsuited();
  const plus = sign === "-" ? "" : (sign ?? "");
  const alignment = align ?? (zero ? "=" : ">");
  const layout = { width: Number(width), fill, align: alignment, plus, prefixed: !!hash, separator };
  if (isInt(value) && (!type || type in RADIXES)) {
    if (places || (separator === "," && type && type !== "d")) unsuited();
    return formatInt(BigInt(value), type ?? "d", layout);
  }
  if (type === "s" || (type ? type in RADIXES : places)) unsuited();
  return formatFloat(Number(value), type, precision ?? 6, layout);
}

function formatInt(value: bigint, type: string, layout: Layout, leastDigits = 0): string {
  const digits = pad(magnitude(value).toString(RADIXES[type]), leastDigits, ">", "0");
  const lead = (value < 0n ? "-" : layout.plus) + (layout.prefixed && type !== "d" ? `0${type}` : "");
  return arrange(lead, type === "X" ? digits.toUpperCase() : digits, "", layout, type === "d" ? 3 : 4);
}

function formatFloat(value: number, type: string | undefined, precision: number, layout: Layout): string {
  if (layout.prefixed) refuse("the # flag is not supported for floats; leave it out");
  let text: string;
  if (!type) text = floatText(Math.abs(value));
  else if (type === "%") text = `${floatDigits(finite(value * 100), "f", precision)}%`;
  else text = floatDigits(finite(value), type.toLowerCase(), precision);
  const [, whole = "", rest = ""] =
    /^(\d*)(.*)$/.exec(type === "E" || type === "G" ? text.toUpperCase() : text) ?? [];
  return arrange(isNegative(value) ? "-" : layout.plus, whole, rest, layout, 3);
}

function arrange(lead: string, whole: string, rest: string, layout: Layout, groupSize: number): string {
  const { width, fill, align, separator } = layout;
  if (separator) {
    // Padding zeros are grouped like the digits.
    const room = fill === "0" && align === "=" ? width - lead.length - rest.length : 0;
    const digits = [...(repeat("0", room - Math.floor((room - 1) / (groupSize + 1)) - whole.length) + whole)];
    whole = digits
      .map((digit, at) => (at && (digits.length - at) % groupSize === 0 ? separator + digit : digit))
      .join("");
  }
  return align === "="
    ? lead + pad(whole + rest, width - lead.length, ">", fill)
    : pad(lead + whole + rest, width, align, fill);
}
