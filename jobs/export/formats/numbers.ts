import type { Alarm } from "../../engine/engine.ts";
import type { Column } from "../../sql/probe.ts";

export const isFloat = (type: string) => type === "DOUBLE" || type === "FLOAT";

export function decimalOf(type: string): { precision: number; scale: number } | undefined {
  const [, precision, scale] = /^DECIMAL\((\d+), ?(\d+)\)$/.exec(type) ?? [];
  return precision ? { precision: Number(precision), scale: Number(scale) } : undefined;
}

export function notFiniteAlarms(columns: Column[]): Alarm[] {
  return columns
    .filter(({ type }) => isFloat(type))
    .map((column) => ({
      column,
      when: (value) => `NOT isfinite(${value})`,
      warning: `the column "${column.name}" holds NaN or infinity, as a division by zero gives; write the divisor as nullif(divisor, 0)`,
    }));
}

/** SQL for a finite float's shortest digits, with no exponent and no `-0.0`. */
export function plainFloat(value: string): string {
  const text = `CAST(abs(${value}) AS VARCHAR)`;
  const digits = `replace(split_part(${text}, 'e', 1), '.', '')`;
  const power = `CAST(split_part(${text}, 'e', 2) AS INTEGER)`;
  // DuckDB turns to an exponent only above 17 digits, so a large number has no fraction.
  const spelled = `CASE WHEN NOT contains(${text}, 'e') THEN ${text}
    WHEN ${power} < 0 THEN '0.' || repeat('0', -${power} - 1) || ${digits}
    ELSE rpad(${digits}, ${power} + 1, '0') || '.0' END`;
  return `if(${value} < 0, '-', '') || ${spelled}`;
}
