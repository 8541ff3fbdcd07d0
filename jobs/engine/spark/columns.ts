import type { Column } from "../../sql/probe.ts";
import { quoteName } from "../../sql/quote.ts";

// These match types only. In `struct<void:int>`, a word followed by a colon is a field name.
const VOID = /(?<=^|[<,:])void(?=$|[>,])/g;
const INTERVAL = /(?<=^|[<,:])interval(?: \w+(?: to \w+)?)?(?=$|[>,])/g;

/** `c0, c1, …`: Parquet rejects duplicate names, and some Spark versions reject `a b` or `count(1)`. */
export function positionalNames(columns: Column[]): string {
  return columns.map((_, index) => `c${index}`).join(", ");
}

/** Casts what Parquet cannot hold: an untyped NULL to int, and an interval (else a number) to string. */
export function storableColumns(columns: Column[]): string {
  return columns
    .map(({ type }, index) => {
      const storable = type.replace(VOID, "int").replace(INTERVAL, "string");
      return storable === type ? `c${index}` : `CAST(c${index} AS ${storable}) AS c${index}`;
    })
    .join(", ");
}

/** A DuckDB select list that restores the column names. An unnamed one, as for `''`, becomes `_c<n>`. */
export function originalNames(columns: Column[]): string {
  return columns.map(({ name }, index) => `c${index} AS ${quoteName(name || `_c${index}`)}`).join(", ");
}

/** A Spark select list for a view, where a repeated `a` becomes `a_1` as in a DuckDB table. */
export function distinctNames(columns: Column[]): string {
  const taken = new Set<string>();
  return columns
    .map(({ name }, index) => {
      let distinct = name;
      for (let count = 1; taken.has(distinct.toLowerCase()); count++) distinct = `${name}_${count}`;
      taken.add(distinct.toLowerCase());
      return `c${index} AS ${quoteName(distinct, "spark")}`;
    })
    .join(", ");
}
