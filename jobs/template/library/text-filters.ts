import { spendSteps } from "../limits.ts";
import { type Builtin, takes } from "../python/builtin.ts";
import { sorted } from "../python/compare.ts";
import { Dict, entriesOf } from "../python/dict.ts";
import { percentFormat } from "../python/format.ts";
import {
  capitalize,
  center,
  joinText,
  repeat,
  replace,
  sliceText,
  SPACE,
  splitLines,
  strip,
} from "../python/text.ts";
import { toText } from "../python/to-text.ts";
import {
  asIndex,
  asString,
  Instance,
  isText,
  isTrue,
  listOf,
  Markup,
  refuse,
  sizeOf,
  Tuple,
  typeOf,
  type Value,
} from "../python/values.ts";

const TITLE_WORD = new RegExp(`([^-${SPACE}({\\[<])([^-${SPACE}({\\[<]*)`, "gu");
const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  "'": "&#39;",
  '"': "&#34;",
};

const escape = takes("", (value) => (value instanceof Markup ? value : escaped(value)));

export const TEXT_FILTERS: Record<string, Builtin> = {
  string: onText("", (text) => text),
  upper: onText("", (text) => text.toUpperCase()),
  lower: onText("", (text) => text.toLowerCase()),
  capitalize: onText("", capitalize),
  center: onText("width?", (text, width = 80n) => center(text, asIndex(width))),
  trim: onText("chars?", (text, characters = null) =>
    strip(text, characters === null ? null : asString(characters)),
  ),
  title: takes("", (value) =>
    toText(value).replace(
      TITLE_WORD,
      (_, first: string, rest: string) => first.toUpperCase() + rest.toLowerCase(),
    ),
  ),
  replace: takes("old new count?", (value, old, next, count = null) =>
    replace(toText(value), toText(old), toText(next), asIndex(count ?? -1n)),
  ),
  wordcount: takes("", (value) => BigInt(toText(value).match(/[\p{L}\p{N}_]+/gu)?.length ?? 0)),
  indent: takes("width? first? blank?", indent),
  truncate: takes("length? killwords? end? leeway?", truncate),
  format(value, positional, named) {
    if (positional.length && named.size) refuse("format takes plain or named arguments, not both");
    const pattern = value instanceof Markup ? asString(value) : toText(value);
    return percentFormat(pattern, named.size ? new Dict(named) : new Tuple(positional));
  },
  urlencode: takes("", (value) => {
    if (!Array.isArray(value) && !(value instanceof Instance && value.iterate))
      return urlPart(value).replaceAll("%2F", "/");
    return entriesOf(value)
      .map((pair) => pair.map(urlPart).join("=").replaceAll("%20", "+"))
      .join("&");
  }),
  safe: takes("", (value) => new Markup(toText(value))),
  escape,
  e: escape,
  forceescape: takes("", escaped),
  tojson: takes(
    "indent?",
    (value, width = null) => new Markup(toJson(value, width === null ? null : spaces(width))),
  ),
};

/** A filter whose result is Markup when its input is. */
function onText(signature: string, change: (text: string, ...args: Value[]) => string): Builtin {
  return takes(signature, (value, ...args) => {
    const text = change(toText(value), ...args);
    return value instanceof Markup ? new Markup(text) : text;
  });
}

function escaped(value: Value): Markup {
  return new Markup(toText(value).replace(/[&<>'"]/g, (character) => ENTITIES[character] ?? character));
}

function urlPart(value: Value): string {
  return encodeURIComponent(toText(value)).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

function spaces(width: Value): string {
  return typeof width === "string" ? width : repeat(" ", asIndex(width));
}

function indent(value: Value, width: Value = 4n, first: Value = false, blank: Value = false): Value {
  const margin = spaces(width);
  const lines = splitLines(`${value instanceof Markup ? value.text : asString(value)}\n`);
  const indented = lines.map((line, index) =>
    isTrue(index === 0 ? first : line || blank) ? margin + line : line,
  );
  const text = joinText(indented, "\n");
  return value instanceof Markup ? new Markup(text) : text;
}

function truncate(
  value: Value,
  length: Value = 255n,
  killWords: Value = false,
  end: Value = "...",
  leeway: Value = null,
) {
  const text = asString(value);
  const [room, slack] = [asIndex(length) - sizeOf(end), asIndex(leeway ?? 5n)];
  if (room < 0 || slack < 0)
    refuse("truncate needs a length of at least its ending's, and no negative leeway");
  if (sizeOf(text) <= asIndex(length) + slack) return text;
  const kept = sliceText(text, 0, room);
  return (
    (isTrue(killWords) || !kept.includes(" ") ? kept : kept.slice(0, kept.lastIndexOf(" "))) + asString(end)
  );
}

/** Jinja2's JSON: keys sorted, ASCII only, and safe inside HTML. */
function toJson(value: Value, indent: string | null, margin = "\n"): string {
  spendSteps();
  if (isText(value)) return jsonString(toText(value));
  if (typeof value !== "object" || value === null)
    return value === null ? "null" : toText(value).toLowerCase();

  const inner = (item: Value) => toJson(item, indent, margin + (indent ?? ""));
  const enclose = (open: string, parts: string[], close: string) =>
    indent === null || !parts.length
      ? open + joinText(parts, ", ") + close
      : open + margin + indent + joinText(parts, `,${margin}${indent}`) + margin + close;

  if (value instanceof Dict) {
    const member = (key: Value) => {
      if (typeOf(key) === "tuple") refuse("a tuple cannot be a key in JSON");
      return `${typeof key === "string" ? jsonString(key) : jsonString(inner(key))}: ${inner(value.get(key) ?? null)}`;
    };
    return enclose("{", sorted(value.iterate(), (key) => key, false).map(member), "}");
  }
  if (!["list", "tuple"].includes(typeOf(value)))
    refuse(`cannot write ${typeOf(value)} as JSON; add | list`, value);
  return enclose("[", listOf(value).map(inner), "]");
}

function jsonString(text: string): string {
  return JSON.stringify(text).replace(
    /[<>&'\x7f-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
