// The placeholders of file names, remote paths and mail subjects, as in `sales_{key}_{date:yyyyMMdd}`.
import { createHash } from "node:crypto";
import * as v from "valibot";
import { didYouMean } from "../../config/suggest.ts";
import { calendarDay } from "../calendar/dates.ts";
import type { Period } from "../calendar/period.ts";

const PLACEHOLDER = /\{([^{}:]*)(?::([^{}]*))?\}/g;

const DATES = new Map<string, "date" | "startDate" | "endDate">([
  ["date", "date"],
  ["start", "startDate"],
  ["end", "endDate"],
]);

const NAMES = ["table", "key", ...DATES.keys()];
const CHOICES = "{table}, {key}, {date}, {start} and {end}";

/** Luxon's letters for the parts of a day. It would print an unknown one, such as `YYYY`, as it stands. */
const DATE_PARTS = /^(yyyy|yy|M{1,4}|dd?|q|kkkk|WW?|EEEE?)$/;

/** An option's text, in which every placeholder is known. */
export const placeholderText = v.pipe(
  v.string(),
  v.nonEmpty("cannot be empty"),
  v.check(
    (text) => problemIn(text) === undefined,
    ({ input }) => problemIn(input) ?? "",
  ),
);

function problemIn(text: string): string | undefined {
  if (/[{}]/.test(text.replace(PLACEHOLDER, "")))
    return `has a brace that is not part of a placeholder; it is not a template, and takes ${CHOICES}`;
  for (const [whole, name = "", pattern] of text.matchAll(PLACEHOLDER)) {
    if (!NAMES.includes(name))
      return `has the unknown placeholder ${whole}${didYouMean(name, NAMES) || `; the placeholders are ${CHOICES}`}`;
    if (pattern === undefined) continue;
    if (!DATES.has(name)) return `has ${whole}, but only a date takes a pattern`;
    const parts = pattern.replace(/'[^']*'/g, " ").match(/([a-zA-Z])\1*|['%]/g) ?? [""];
    if (!parts.every((part) => DATE_PARTS.test(part)))
      return (
        `has ${whole}, which is not a date pattern; write it as in {${name}:yyyy-MM-dd}, ` +
        "from yyyy, yy, MM, MMM, MMMM, dd, EEE (weekday), q (quarter), kkkk and WW (ISO year and week), and 'quoted text'"
      );
  }
  return undefined;
}

export function usesKey(text: string): boolean {
  return text.includes("{key}");
}

/** Values go in as they are. For a path, pass the key through `keyInName` first. */
export function fillPlaceholders(
  text: string,
  { table, period, key = "" }: { table: string; period: Period; key?: string },
): string {
  return text.replace(PLACEHOLDER, (_, name: string, pattern: string | undefined) => {
    const date = DATES.get(name);
    if (date) return calendarDay(period[date]).toFormat(pattern ?? "yyyy-MM-dd");
    return name === "key" ? key : table;
  });
}

const LONGEST_KEY_BYTES = 120;

/**
 * What some file system refuses, drops or does not show; a start that hides a file or looks like a flag;
 * and the first letter of a device's name on Windows.
 */
const UNSAFE =
  /[~%/\\:*?"<>|\p{Cc}\p{Cf}\p{Zl}\p{Zp}]|^[._\s-]|[.\s]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./giu;

/**
 * A key as one segment of a path: `North` stays, `a/b` is `a~2Fb` and `..` is `~2E~2E`. Different keys give different
 * segments. Keys that differ only in case or Unicode form still do, which is why a split refuses them.
 * The escape is not `%`, because some S3 clients decode that in a listing, which would bring `../` back.
 */
export function keyInName(key: string): string {
  if (key === "") return "_empty";
  const escape = (character: string) =>
    Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "~$&");
  const name = key.replace(UNSAFE, escape);
  if (Buffer.byteLength(name) <= LONGEST_KEY_BYTES) return name;
  const hash = `~~${createHash("sha256").update(key).digest("hex").slice(0, 16)}`;
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(LONGEST_KEY_BYTES - hash.length));
  return name.slice(0, read) + hash;
}
