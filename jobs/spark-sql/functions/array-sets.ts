// Arrays as sets that keep their order. Long ones are sorted to find equal items, since a search for each is quadratic.

import { fieldAt } from "../values/value-to-text.ts";
import { bind, cases, filterList, mapList, share } from "../values/value.ts";

const MOST_SEARCHED = 1000;

/** One side of a row of `list_zip`, which pads with NULL structs whose fields are not NULL. */
export function zipped(row: string, index: number): string {
  const item = fieldAt(row, index);
  return cases([`${item} IS NOT NULL`, item]);
}

/** For each distinct item, in the order of first appearance, its `first` position and the `second`, if it has one. */
function occurrences(list: string): string {
  const sorted = `list_sort(${mapList(list, (item, position) => `{item: ${item}, place: ${position}}`)})`;
  return bind(sorted, (all) => {
    const runs = mapList(`list_zip(list_prepend(NULL, ${all}), ${all}, ${all}[2:])`, (three) => {
      const [before, own, after] = [0, 1, 2].map((index) => zipped(three, index));
      const isSame = (other = "") =>
        `${other}.place IS NOT NULL AND ${other}.item IS NOT DISTINCT FROM ${own}.item`;
      return cases([
        `${own}.place IS NOT NULL AND NOT (${isSame(before)})`,
        `{first: ${own}.place, second: ${cases([isSame(after), `${after}.place`])}}`,
      ]);
    });
    return `list_sort(${filterList(runs, (run) => `${run} IS NOT NULL`)})`;
  });
}

/** The distinct items of a list, apart from those that are among its first `skipped`. */
export function distinct(sql: string, skipped = "0"): string {
  return share([sql, skipped], (list, count) => {
    const searched = filterList(
      list,
      (item, at) => `${at} > ${count} AND list_position(${list}, ${item}) = ${at}`,
    );
    const firsts = filterList(
      mapList(occurrences(list), (run) => `${run}.first`),
      (at) => `${at} > ${count}`,
    );
    return cases([`len(${list}) > ${MOST_SEARCHED}`, `list_select(${list}, ${firsts})`], searched);
  });
}

export const except = (a: string, b: string) =>
  share([b], (other) => distinct(`list_concat(${other}, ${a})`, `len(${other})`));

/** Each key of two maps, with its values `a` and `b`. */
export const keyedPairs = (a: string, b: string) =>
  bind(`list_concat(map_keys(${a}), map_keys(${b}))`, (keys) =>
    bind(occurrences(keys), (runs) => {
      const firsts = mapList(runs, (run) => `${run}.first`);
      const inB = mapList(
        runs,
        (run) => `greatest(coalesce(${run}.second, ${run}.first) - cardinality(${a})::BIGINT, 0)`,
      );
      const columns = `list_select(${keys}, ${firsts}), list_select(map_values(${a}), ${firsts}), list_select(map_values(${b}), ${inB})`;
      return mapList(
        `list_zip(${columns})`,
        (row) => `{key: ${zipped(row, 0)}, a: ${zipped(row, 1)}, b: ${zipped(row, 2)}}`,
      );
    }),
  );
