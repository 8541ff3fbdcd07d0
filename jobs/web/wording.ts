import { instantAt } from "../calendar/dates.ts";
import type { AttemptOutcome, State } from "../job-db/job-status.ts";
import { html, type Html } from "./html.ts";

export type Mark = AttemptOutcome | "early" | "warned" | "missed";

/** Each has a sign of its own, so that colour is never the only signal. */
export const MARKS: Record<Mark, { sign: string; meaning: string }> = {
  success: { sign: "✓", meaning: "succeeded" },
  warned: { sign: "△", meaning: "succeeded with a warning" },
  empty: { sign: "0", meaning: "no rows" },
  skipped: { sign: "=", meaning: "no new data" },
  early: { sign: "◐", meaning: "ran before the period ended" },
  running: { sign: "▸", meaning: "running" },
  failed: { sign: "✕", meaning: "failed" },
  interrupted: { sign: "!", meaning: "interrupted" },
  blocked: { sign: "↳", meaning: "parent failed" },
  missed: { sign: "?", meaning: "missed" },
};

export function badge(state: State | AttemptOutcome | "mended" | "inactive"): Html {
  return html`<span class="badge ${state}">${state === "invalid" ? "invalid job_type" : state}</span>`;
}

const GROUPED = new Intl.NumberFormat("en-US");

export function count(value: number | null): string {
  return value === null ? "" : GROUPED.format(value);
}

export function duration(ms: number | null): string {
  if (ms === null) return "";
  if (ms >= 120_000) return `${(ms / 60_000).toFixed(1)} min`;
  return ms >= 1000 ? `${(ms / 1000).toFixed(1)} s` : `${Math.round(ms)} ms`;
}

export function localTime(instant: string | Date, zone: string): string {
  return instantAt(new Date(instant).getTime(), zone).toFormat("yyyy-MM-dd HH:mm");
}
