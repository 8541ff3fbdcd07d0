// parse_url, by the grammar of java.net.URI. Text that it rejects gives NULL.

import { refuseValue } from "../unsupported.ts";
import { matches } from "../values/text-to-value.ts";
import { bind, cases } from "../values/value.ts";
import { fn, type Rules } from "./define.ts";

const run = (punctuation: string) =>
  String.raw`(?:[\w!.~''()*$,;:&=+${punctuation}-]|%[\da-fA-F]{2}|[^\x00-\x9f\p{Z}])*`;
const ANY = run(String.raw`@/?\[\]`);
const SCHEME = String.raw`[a-zA-Z][a-zA-Z\d+.-]*`;
const HIERARCHICAL = String.raw`(?:${SCHEME}:)?/${run("@/")}(?:\?${ANY})?|${run("@/")}(?:\?${ANY})?`;
const OPAQUE = `${SCHEME}:[^/]`;
/** Where a colon does not follow a scheme, or nothing follows it or the two slashes. */
const INCOMPLETE = `^(?:${SCHEME}:(?:#|$)|(?:${SCHEME}:)?//$)`;

const LABEL = String.raw`[a-zA-Z\d](?:[a-zA-Z\d-]*[a-zA-Z\d])?`;
const BYTE = String.raw`0*(?:25[0-5]|2[0-4]\d|1?\d?\d)`;
const HOST = String.raw`(?:${BYTE}\.){3}${BYTE}|(?:${LABEL}|(?:${LABEL}\.)+[a-zA-Z](?:[a-zA-Z\d-]*[a-zA-Z\d])?)\.?`;

/** The parts keep their punctuation, which tells an empty one from a missing one. */
const SPLIT = String.raw`^([^:/?#]*:)?(//[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$`;

function partOf(url: string, parts: string, name: string): string {
  const ifHierarchical = (sql: string) => cases([`NOT regexp_matches(${url}, '^${OPAQUE}')`, sql]);
  const server = (group: number) =>
    cases([
      String.raw`coalesce(TRY_CAST(regexp_extract(${parts}.authority, ':(\d+)$', 1) AS HUGEINT), 0) <= 2147483647`,
      String.raw`nullif(regexp_extract(${parts}.authority, '^//([^@]*@)?(${HOST})(?::\d*)?$', ${group}), '')`,
    ]);
  const all: Record<string, string> = {
    PROTOCOL: `nullif(${parts}.scheme, '')[:-2]`,
    AUTHORITY: `nullif(${parts}.authority[3:], '')`,
    USERINFO: `${server(1)}[:-2]`,
    HOST: server(2),
    PATH: ifHierarchical(`${parts}.path`),
    FILE: ifHierarchical(`${parts}.path || ${parts}.query`),
    QUERY: ifHierarchical(`nullif(${parts}.query, '')[2:]`),
    REF: `nullif(${parts}.ref, '')[2:]`,
  };
  return Object.hasOwn(all, name) ? `${all[name]}` : "NULL";
}

function parseUrl(url: string, name: string, key?: string): string {
  if (key && name !== "QUERY") return "NULL";
  const isValid = [
    matches(url, `(?:${HIERARCHICAL}|${SCHEME}:(?:[^/]${ANY}))(?:#${ANY})?`),
    matches(url, `${ANY}(?:#${ANY})?`),
    `NOT regexp_matches(${url}, '${INCOMPLETE}')`,
    `(regexp_matches(${url}, '^${SCHEME}:') OR NOT regexp_matches(${url}, '^[^/?#]*:'))`,
  ].join(" AND ");
  const split = `regexp_extract(${url}, '${SPLIT}', ['scheme', 'authority', 'path', 'query', 'ref'])`;
  const part = cases(
    [
      String.raw`regexp_matches(${url}, '^(${SCHEME}:)?//[^/?#]*\[')`,
      refuseValue("parse_url of an IPv6 address", url),
    ],
    [isValid, bind(split, (parts) => partOf(url, parts, name))],
  );
  if (!key) return part;
  // Spark reads the key as a regular expression.
  const value = `nullif(regexp_extract(${part}, '(?:&|^)' || ${key} || '(=[^&]*)', 1), '')[2:]`;
  return cases(
    [`NOT ${matches(key, String.raw`[\pL\w.%-]*`)}`, refuseValue("parse_url with this key", key)],
    value,
  );
}

export const URLS: Rules = {
  parse_url: fn("string, string!, string? -> string", parseUrl),
};
