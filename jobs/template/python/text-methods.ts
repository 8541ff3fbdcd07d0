import { type Builtin, takes } from "./builtin.ts";
import { entriesOf } from "./dict.ts";
import { braceFormat } from "./format.ts";
import {
  capitalize,
  center,
  charactersOf,
  joinText,
  pad,
  replace,
  sliceText,
  SPACE,
  splitLines,
  strip,
} from "./text.ts";
import { asIndex, asString, isTrue, listOf, refuse, sizeOf, Tuple, type Value } from "./values.ts";

type Method = Builtin<string>;

const WORD = new RegExp(`[^${SPACE}]+`, "g");

export const isLower = (text: string) => /\p{Lowercase}/u.test(text) && !/[\p{Uppercase}\p{Lt}]/u.test(text);
export const isUpper = (text: string) => /\p{Uppercase}/u.test(text) && !/[\p{Lowercase}\p{Lt}]/u.test(text);

export const TEXT_METHODS: Record<string, Method> = {
  upper: takes("", (text) => text.toUpperCase()),
  lower: takes("", (text) => text.toLowerCase()),
  capitalize: takes("", capitalize),
  title: takes("", (text) => text.replace(/\p{Cased}+/gu, capitalize)),
  swapcase: takes("", (text) =>
    text.replace(/(\p{Uppercase}+)|\p{Lowercase}+/gu, (run, upper) =>
      upper ? run.toLowerCase() : run.toUpperCase(),
    ),
  ),
  strip: stripping(),
  lstrip: stripping("start"),
  rstrip: stripping("end"),
  removeprefix: takes("prefix", (text, prefix) =>
    text.startsWith(asString(prefix)) ? sliceText(text, sizeOf(prefix)) : text,
  ),
  removesuffix: takes("suffix", (text, suffix) =>
    text.endsWith(asString(suffix)) ? sliceText(text, 0, sizeOf(text) - sizeOf(suffix)) : text,
  ),
  zfill: takes("width", (text, width) => {
    const sign = /^[-+]?/.exec(text)?.[0] ?? "";
    return sign + pad(text.slice(sign.length), asIndex(width) - sign.length, ">", "0");
  }),
  ljust: padding((text, width, fill) => pad(text, width, "<", fill)),
  rjust: padding((text, width, fill) => pad(text, width, ">", fill)),
  center: padding(center),
  replace: takes("old new count?", (text, old, next, count = -1n) =>
    replace(text, asString(old), asString(next), asIndex(count)),
  ),
  join: takes("items", (text, items) => joinText(listOf(items).map(asString), text)),
  split: splitting(split),
  rsplit: splitting((text, separator, limit) =>
    split(reversed(text), separator && reversed(separator), limit)
      .map(reversed)
      .reverse(),
  ),
  splitlines: takes("keepends?", (text, keepEnds = false) => splitLines(text, isTrue(keepEnds))),
  partition: partitioning("indexOf"),
  rpartition: partitioning("lastIndexOf"),
  format: braceFormat,
  format_map: takes("mapping", (text, mapping) =>
    braceFormat(text, [], new Map(entriesOf(mapping).map(([key, value]) => [asString(key), value]))),
  ),
  startswith: affix("startsWith"),
  endswith: affix("endsWith"),
  find: finding("indexOf", () => -1n),
  rfind: finding("lastIndexOf", () => -1n),
  index: finding("indexOf", notFound),
  rindex: finding("lastIndexOf", notFound),
  count: searching((part, wanted) => {
    const needle = asString(wanted);
    return BigInt(part === undefined ? 0 : needle ? part.split(needle).length - 1 : sizeOf(part) + 1);
  }),
  islower: takes("", isLower),
  isupper: takes("", isUpper),
  isalpha: matching(/^\p{L}+$/u),
  isalnum: matching(/^[\p{L}\p{N}]+$/u),
  isascii: matching(/^\p{ASCII}*$/u),
  isspace: matching(new RegExp(`^[${SPACE}]+$`)),
  isidentifier: matching(/^[\p{XID_Start}_]\p{XID_Continue}*$/u),
  isdecimal: matching(/^\p{Nd}+$/u),
  isdigit: takes("", isDigits),
  isnumeric: takes("", isDigits),
};

/** Python also accepts characters such as ² and 四. JavaScript lacks that table, so those throw. */
function isDigits(text: string): boolean {
  if (/^\p{Nd}+$/u.test(text)) return true;
  return (
    /^[\p{N}\p{Script=Han}]+$/u.test(text) &&
    refuse(`cannot tell whether "${text}" is a number; use isdecimal()`)
  );
}

function matching(pattern: RegExp): Method {
  return takes("", (text) => pattern.test(text));
}

function stripping(side?: "start" | "end"): Method {
  return takes("chars?", (text, characters = null) =>
    strip(text, characters === null ? null : asString(characters), side),
  );
}

function padding(apply: (text: string, width: number, fill: string) => string): Method {
  return takes("width fillchar?", (text, width, fill = " ") =>
    sizeOf(fill) === 1
      ? apply(text, asIndex(width), asString(fill))
      : refuse("the fill must be one character"),
  );
}

function splitting(apply: typeof split): Method {
  return takes("sep? maxsplit?", (text, separator = null, limit = -1n) =>
    apply(
      text,
      separator === null ? null : separatorOf(separator),
      asIndex(limit) < 0 ? Infinity : asIndex(limit),
    ),
  );
}

function split(text: string, separator: string | null, limit: number): string[] {
  if (separator === null) {
    const words = [...text.matchAll(WORD)];
    const rest = words[limit];
    return [...words.slice(0, limit).map(([word]) => word), ...(rest ? [text.slice(rest.index)] : [])];
  }
  const parts = text.split(separator);
  return parts.length > limit ? [...parts.slice(0, limit), parts.slice(limit).join(separator)] : parts;
}

function reversed(text: string): string {
  return (listOf(text) as string[]).reverse().join("");
}

function separatorOf(value: Value): string {
  return asString(value) || refuse("the separator is empty; use | list to get the characters");
}

function partitioning(search: "indexOf" | "lastIndexOf"): Method {
  return takes("sep", (text, value) => {
    const separator = separatorOf(value);
    const at = text[search](separator);
    if (at < 0) return new Tuple(search === "indexOf" ? [text, "", ""] : ["", "", text]);
    return new Tuple([text.slice(0, at), separator, text.slice(at + separator.length)]);
  });
}

/** A method that searches `text[start:end]`. If start is past end, nothing matches, not even "". */
function searching(apply: (part: string | undefined, wanted: Value, offset: number) => Value): Method {
  return takes("sub start? end?", (text, wanted, start = null, end = null) => {
    const { length } = charactersOf(text);
    const position = (bound: Value) =>
      asIndex(bound) < 0 ? Math.max(asIndex(bound) + length, 0) : asIndex(bound);
    const [from, to] = [position(start ?? 0n), Math.min(end === null ? length : position(end), length)];
    return apply(from > to ? undefined : sliceText(text, from, to), wanted, from);
  });
}

function affix(test: "startsWith" | "endsWith"): Method {
  return searching((part, wanted) =>
    (wanted instanceof Tuple ? wanted.items : [wanted]).map(asString).some((option) => part?.[test](option)),
  );
}

function finding(search: "indexOf" | "lastIndexOf", absent: () => bigint): Method {
  return searching((part, wanted, offset) => {
    const needle = asString(wanted);
    const at = part?.[search](needle) ?? -1;
    return at < 0 ? absent() : BigInt(offset + sizeOf(part?.slice(0, at) ?? ""));
  });
}

function notFound(): never {
  refuse("the text was not found; use find(), which gives -1");
}
