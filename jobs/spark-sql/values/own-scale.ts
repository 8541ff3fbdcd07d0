// Spark makes the decimal of `percentile_approx` from a double. Until it is stored in a row or worked with, it
// has that double's digits and not its type's scale, so its text is `10.5` where the file has `10.50`.
import { refuse, refuseValue } from "../unsupported.ts";
import { sparkName, T } from "./types.ts";
import { valueToText } from "./value-to-text.ts";
import { cases, mapList, share, sqlCast, type Value } from "./value.ts";

const PICKS = /^(\[\]|get|(try_)?element_at|array_(min|max)|sort_array|slice|reverse)$/;
const HOLDS = /^(array|map|struct|named_struct|\(,\))$/;

function refuseText(what: string): never {
  return refuse(`${what} that holds percentile_approx of a decimal`, "Cast the percentile to a double");
}

/** What a call's result keeps of its arguments' own scales. */
export function ownScaleOf(name: string, args: Value[]): Value["ownScale"] {
  if (!args.some(({ ownScale }) => ownScale)) return undefined;
  if (/^(to_json|to_csv|array_join)$/.test(name)) refuseText(`${name} of a value`);
  return PICKS.test(name) ? args[0]?.ownScale : HOLDS.test(name) ? "in part" : undefined;
}

const textOf = (decimal: string) =>
  share([decimal], (x) =>
    share([valueToText(sqlCast(x, T.double), T.double) ?? ""], (text) =>
      cases(
        [`NOT contains(${text}, 'E')`, text],
        [`abs(${x}) < 1`, refuseValue("the text of so small a percentile_approx", x)],
        String.raw`regexp_replace(CAST(${x} AS VARCHAR), '\.0*$|(\.\d*[1-9])0+$', '\1')`,
      ),
    ),
  );

export function textInOwnScale({ sql, type, ownScale }: Value): string {
  if (ownScale === "in part") refuseText(`the text of a ${sparkName(type)}`);
  return type.kind === "array"
    ? `('[' || array_to_string(${mapList(sql, textOf)}, ', ') || ']')`
    : textOf(sql);
}
