import type { Dialect } from "../../../config/compat.ts";
import { didYouMean } from "../../../config/suggest.ts";
import { quoteText } from "../../sql/quote.ts";
import { spendOnText } from "../limits.ts";
import { habitHint } from "../nunjucks-habits.ts";
import { type Builtin, entryOf, takes } from "../python/builtin.ts";
import { attributeOf, missing } from "../python/lookup.ts";
import { toText } from "../python/to-text.ts";
import {
  asString,
  defined,
  Generator,
  isNumber,
  isText,
  isTrue,
  iterate,
  type KeywordArguments,
  refuse,
  typeOf,
  Undefined,
  type Value,
} from "../python/values.ts";
import { getter, LIST_FILTERS } from "./list-filters.ts";
import { NUMBER_FILTERS } from "./number-filters.ts";
import { TESTS } from "./tests.ts";
import { TEXT_FILTERS } from "./text-filters.ts";

type Apply = (name: string, input: Value, positional: Value[], named: KeywordArguments) => Value;

export interface Library {
  filter: Apply;
  test: Apply;
}

/** Jinja2's HTML and prose filters, and `random`, which would make a report unrepeatable. */
const UNSUPPORTED = ["pprint", "random", "striptags", "urlize", "wordwrap", "xmlattr"];
const ACCEPT_UNDEFINED = ["default", "d", "defined", "undefined"];

const withDefault = takes("default_value? boolean?", (value, fallback = "", alsoIfFalse = false) =>
  value instanceof Undefined || (isTrue(alsoIfFalse) && !isTrue(value)) ? fallback : value,
);

/** All filters and tests. Those defined here need the dialect, or call others by name. */
export function createLibrary(dialect: Dialect): Library {
  const filters: Record<string, Builtin> = {
    ...TEXT_FILTERS,
    ...NUMBER_FILTERS,
    ...LIST_FILTERS,
    default: withDefault,
    d: withDefault,
    attr: takes("name", (value, name) => {
      const [found = missing(value, name)] = [attributeOf(value, asString(name))];
      return found;
    }),
    map: (items, positional, named) => new Generator(mapped(items, mapper(filter, positional, named))),
    select: selecting(true, false),
    reject: selecting(false, false),
    selectattr: selecting(true, true),
    rejectattr: selecting(false, true),
    sql_literal: takes("", (value) => sqlLiteral(value, dialect)),
  };
  const filter = applying("filter", filters);
  const test = applying("test", {
    ...TESTS,
    filter: takes("", (name) => Object.hasOwn(filters, toText(name)) || UNSUPPORTED.includes(toText(name))),
    test: takes("", (name) => Object.hasOwn(TESTS, toText(name)) || name === "filter" || name === "test"),
  });

  function selecting(wanted: boolean, byAttribute: boolean): Builtin {
    return (items, positional, named) => {
      const [path, name, ...args] = byAttribute ? positional : [null, ...positional];
      const get = getter(path === undefined ? refuse("name the attribute to select by") : path);
      const passes = (value: Value) =>
        isTrue(name === undefined ? value : test(asString(name), value, args, named));
      return new Generator(selected(items, (item) => passes(get(item)) === wanted));
    };
  }

  return { filter, test };
}

function applying(kind: "filter" | "test", table: Record<string, Builtin>): Apply {
  return (name, input, positional, named) => {
    const builtin = entryOf(table, name);
    if (UNSUPPORTED.includes(name)) refuse(`the filter "${name}" is not supported; do this in SQL`);
    if (!builtin)
      refuse(`unknown ${kind} "${name}"${habitHint(kind, name) || didYouMean(name, Object.keys(table))}`);
    if (!ACCEPT_UNDEFINED.includes(name)) [input, ...positional, ...named.values()].forEach(defined);
    const result = builtin(input, positional, named);
    // Count the text against the limits here too: `map` calls filters without going through `evaluate`.
    if (typeof result === "string") spendOnText(result);
    return result;
  };
}

function mapper(filter: Apply, [name, ...args]: Value[], named: KeywordArguments): (item: Value) => Value {
  if (name !== undefined) return (item) => filter(asString(name), item, args, named);
  if (!named.has("attribute")) refuse("map needs a filter's name or attribute=");
  const byAttribute = takes("attribute default?", (item, path, fallback = null) =>
    getter(path, fallback)(item),
  );
  return (item) => byAttribute(item, [], named);
}

// As in Jinja2, `map` and `select` yield nothing for a falsy input, including None.
function* mapped(items: Value, change: (item: Value) => Value): Iterable<Value> {
  if (isTrue(items)) for (const item of iterate(items)) yield change(item);
}

function* selected(items: Value, keeps: (item: Value) => boolean): Iterable<Value> {
  if (isTrue(items)) for (const item of iterate(items)) if (keeps(item)) yield item;
}

export function sqlLiteral(value: Value, dialect: Dialect): string {
  if (isText(value)) return quoteText(toText(value), dialect);
  if (value === null) return "NULL";
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  // Parenthesise a negative number: after a minus sign it would form `--`, which starts an SQL comment.
  if (isNumber(value)) return toText(value).replace(/^-.*/, "($&)");
  return refuse(
    `sql_literal takes one value, not a ${typeOf(value)}; use | map('sql_literal') | join(', ')`,
    value,
  );
}
