// Sizes, counts, durations and times as people read them, on the terminal, on the page and in messages.
import { DateTime } from "luxon";

type Amount = number | null | undefined;

/** Wraps a formatter so that null and undefined give "". */
const orBlank = (format: (value: number) => string) => (value: Amount) =>
  value === null || value === undefined ? "" : format(value);

/** `1,234,567` */
export const formatCount = orBlank((count) =>
  String(count).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ",")),
);

/** `257 B`, `32.0 kB` */
export const formatBytes = orBlank((bytes) => {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return power === 0 ? `${bytes} B` : `${(bytes / 1000 ** power).toFixed(1)} ${" kMGT"[power]}B`;
});

/** A measured time: `53 ms`, `1.5 s`, `2.5 min`. */
export const formatDuration = orBlank((ms) => {
  if (ms >= 120_000) return `${(ms / 60_000).toFixed(1)} min`;
  return ms >= 1000 ? `${(ms / 1000).toFixed(1)} s` : `${Math.round(ms)} ms`;
});

/** A limit or a wait, in the whole seconds in which settings give it: `1800 s`. */
export const formatSeconds = (ms: number) => `${Math.ceil(ms / 1000)} s`;

/** A name as one word of a shell command. */
export function shellWord(text: string): string {
  return /^[\p{L}\p{N}_.-]+$/u.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** `2025-01-15 07:30`, as the clocks of a zone show it. */
export function formatTime(instant: string | Date, zone: string): string {
  return DateTime.fromMillis(new Date(instant).getTime(), { zone, locale: "en-US" }).toFormat(
    "yyyy-MM-dd HH:mm",
  );
}
