import type { AttemptOutcome, State } from "../job-db/job-status.ts";
import { html, type Html } from "./html.ts";

export type Mark = AttemptOutcome | "early" | "warned" | "missed" | "stale";

/** Each mark has its own symbol, so that colour is never the only signal. */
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
  stale: { sign: "↻", meaning: "its data has changed since" },
  missed: { sign: "?", meaning: "missed" },
};

export function badge(state: State | AttemptOutcome | "mended" | "inactive"): Html {
  return html`<span class="badge ${state}">${state === "invalid" ? "invalid job_type" : state}</span>`;
}
