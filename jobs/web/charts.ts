import type { TrendPoint } from "../job-db/job-status.ts";
import { formatCount, formatDuration } from "../support/format.ts";
import { html, type Html } from "./html.ts";

interface Measure {
  title: string;
  of: (point: TrendPoint) => number;
  spell: (value: number) => string;
}

export const ROWS: Measure = { title: "Rows", of: (point) => point.rows_inserted ?? 0, spell: formatCount };
export const TIME: Measure = {
  title: "Duration",
  of: (point) => point.execution_time_ms ?? 0,
  spell: formatDuration,
};

/** The scale starts at zero, so a steady job draws a flat line. */
export function sparkline(points: TrendPoint[], measure: Measure): Html | undefined {
  if (points.length < 2) return undefined;
  const values = points.map(measure.of);
  const top = Math.max(1, ...values);
  const corners = values.map(
    (value, index) =>
      `${((index / (values.length - 1)) * 64).toFixed(1)},${(19 - (value / top) * 17).toFixed(1)}`,
  );
  const label = `${measure.title}: ${measure.spell(Math.min(...values))} to ${measure.spell(Math.max(...values))}`;
  return html`<svg class="spark" viewBox="0 0 64 20" role="img">
    <title>${label}</title>
    <polygon points="0,20 ${corners.join(" ")} 64,20" />
    <polyline points="${corners.join(" ")}" />
  </svg>`;
}

const [LEFT, RIGHT, FLOOR, HEIGHT] = [76, 560, 150, 140];

export function barChart(points: TrendPoint[], measure: Measure): Html {
  const top = roundUp(Math.max(1, ...points.map(measure.of)));
  const slot = (RIGHT - LEFT) / Math.max(points.length, 8);
  const rules = [0, 0.5, 1].map((share) => {
    const y = FLOOR - share * HEIGHT;
    return html`<line x1="${LEFT}" x2="${RIGHT}" y1="${y}" y2="${y}" />
      <text x="${LEFT - 8}" y="${y + 4}" text-anchor="end">${measure.spell(top * share)}</text>`;
  });
  const bars = points.map((point, index) => {
    const height = (measure.of(point) / top) * HEIGHT;
    const x = RIGHT - (points.length - index - 0.1) * slot;
    return html`<rect x="${x}" y="${FLOOR - height}" width="${slot * 0.8}" height="${height}">
      <title>${point.period_start}: ${measure.spell(measure.of(point))}</title>
    </rect>`;
  });
  return html`<figure>
    <figcaption>${measure.title}</figcaption>
    <svg class="chart" viewBox="0 0 ${RIGHT} 172" role="img" aria-label="${measure.title} by period">
      ${rules}${bars}
      <text x="${RIGHT - points.length * slot}" y="168">${points.length > 2 && points[0]?.period_start}</text>
      <text x="${RIGHT}" y="168" text-anchor="end">${points.at(-1)?.period_start}</text>
    </svg>
  </figure>`;
}

/** Rounds an axis maximum up so that the midpoint label is a round number too. */
function roundUp(value: number): number {
  const step = 2 * 10 ** Math.max(0, Math.floor(Math.log10(value / 4)));
  return Math.ceil(value / step) * step;
}
