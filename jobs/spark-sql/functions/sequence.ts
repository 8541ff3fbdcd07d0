import { unify } from "../values/coercion.ts";
import { FIELD_SIZES } from "../values/intervals.ts";
import { arrayOf, isDatetime, isIntegral, isInterval } from "../values/types.ts";
import { cases, filterList, mapList, share, sqlCast, type Value } from "../values/value.ts";
import { taking } from "./define.ts";
import { duckdbInterval } from "./intervals.ts";

/** `step` is only compared with zero. */
const towardsEnd = (from: string, to: string, step: string, list: string) =>
  cases(
    [
      `${from} < ${to} AND ${step} <= 0 OR ${from} > ${to} AND ${step} >= 0`,
      "error('sequence: the step leads away from the end')",
    ],
    [`${step} = 0 AND ${from} = ${to}`, `[${from}]`],
    list,
  );

/** Each time is counted from the start, so that by months the 31st does not drift to the 28th. */
function times(from: string, to: string, step: string): string {
  const months = `(year(${step}) * 12 + month(${step}))`;
  // With months of 28 days there are steps enough, and those beyond the end are dropped.
  const shortest = `epoch_us(${step} - to_months(${months}) + to_days(${months} * 28))`;
  const counts = `generate_series(0, (epoch_us(${to}) - epoch_us(${from})) // ${shortest})`;
  const all = mapList(counts, (count) => `${from} + ${step} * ${count}`);
  const within = filterList(
    all,
    (time) => `${time} BETWEEN least(${from}, ${to}) AND greatest(${from}, ${to})`,
  );
  return towardsEnd(from, to, shortest, within);
}

export const sequence = taking(2, 3, (site, start, stop, step?: Value) => {
  const isTimed = step && (isInterval(step.type) || step.type.kind === "interval");
  const { type, values } = unify([start, stop, ...(step && !isTimed ? [step] : [])], site.name, false);
  if (!(isDatetime(type) ? !step || isTimed : isIntegral(type) && !isTimed)) return undefined;
  const [first = "", last = "", stride] = values.map(({ sql }) => sql);
  const sql = share([first, last, isTimed ? duckdbInterval(step) : (stride ?? "0")], (from, to, by) => {
    if (isTimed) return times(from, to, by);
    if (step) return towardsEnd(from, to, by, `generate_series(${from}, ${to}, ${by})`);
    const unit = isIntegral(type) ? "1" : `to_microseconds(${FIELD_SIZES.day})`;
    return `generate_series(${from}, ${to}, if(${from} <= ${to}, ${unit}, - ${unit}))`;
  });
  return { sql: sqlCast(sql, arrayOf(type)), type: arrayOf(type) };
});
