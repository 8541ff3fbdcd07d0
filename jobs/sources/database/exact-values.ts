// DuckDB's extensions read a wide decimal as a double, and NaN as 0. So such values come as text, and are checked here.
import { quoteText } from "../../sql/quote.ts";
import type { ServerColumn } from "./database-type.ts";

const MOST_DIGITS = 38;

type Convert = NonNullable<ServerColumn["convert"]>;

/** `stated` are the digits of the server's type, in all and after the point. Without them, or past 38, `most` applies. */
export function exactDecimal(
  stated: readonly [precision: number, scale: number] | undefined,
  most: number,
): Convert {
  const [precision, ownScale] = stated ?? [Infinity, most];
  const fits = precision <= MOST_DIGITS;
  const scale = fits ? ownScale : Math.min(ownScale, most);
  // With no digit before the point, DuckDB prints 0.5 as .5.
  const type = `DECIMAL(${Math.min(Math.max(precision, scale + 1), MOST_DIGITS)},${scale})`;
  return (text, label) => {
    const view = "read it through a view on the server that rounds it or makes it text";
    const setting = `CATALOG_${label.split(".")[0]?.toUpperCase()}_DECIMAL_SCALE`;
    const remedy = fits ? view : `change ${setting}, the digits kept after the point, or ${view}`;
    const refuse = refusal(text, label, `which does not fit ${type}; ${remedy}`);
    return `CASE WHEN ${text} IS NULL THEN NULL
      WHEN length(rtrim(split_part(${text}, '.', 2), '0')) > ${scale} THEN ${refuse}
      ELSE coalesce(TRY_CAST(${text} AS ${type}), ${refuse}) END`;
  };
}

/** MySQL's `0000-00-00` stands for no date. An instant's text is in UTC. */
export function exactTime(type: "DATE" | "TIMESTAMP" | "TIMESTAMPTZ"): Convert {
  return (text, label) => {
    const refuse = refusal(
      text,
      label,
      "which is no date; correct it on the server, or leave the column out",
    );
    const value = type === "TIMESTAMPTZ" ? `${text} || '+00'` : text;
    return `CASE WHEN ${text} IS NULL OR starts_with(${text}, '0000-00-00') THEN NULL
      ELSE coalesce(TRY_CAST(${value} AS ${type}), ${refuse}) END`;
  };
}

const refusal = (text: string, label: string, why: string) =>
  `error(concat(${quoteText(`the column ${label} holds `)}, ${text}, ${quoteText(`, ${why}`)}))`;
