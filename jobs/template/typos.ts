// A missing key may be an optional one. It is taken for a typo only when it is very like a key that exists.
import { distance } from "fastest-levenshtein";
import { didYouMean } from "../../config/suggest.ts";
import type { Template } from "./read-template.ts";
import { placeIn } from "./template-error.ts";

const lettersOf = (word: string) => word.split("").sort().join("");

/** Stricter than `didYouMean`, which finds "id" like "on". */
export function isLikelyTypo(name: string, keys: string[]): boolean {
  const typed = name.toLowerCase();
  return keys.some((key) => {
    const edits = distance(typed, key.toLowerCase());
    const isSwap = edits === 2 && lettersOf(typed) === lettersOf(key.toLowerCase());
    return isSwap || edits <= Math.min(Math.ceil((typed.length - 2) / 5), 2);
  });
}

/** Warnings for the mistyped keys of `vars` in a file, even behind `is defined` or in a branch that does not run. */
export function mistypedVars(template: Template, keys: string[]): string[] {
  return template.source.split("\n").flatMap((text, index) =>
    [...text.matchAll(/(?<![\w.])vars(?:\.get\(['"]|\.|\[['"])(\p{ID_Continue}+)(?=[^\p{ID_Continue}(]|$)/gu)]
      .map(([, name = ""]) => name)
      .filter((name) => !keys.includes(name) && isLikelyTypo(name, keys))
      .map((name) => `${placeIn(template, index + 1)}: vars has no "${name}"${didYouMean(name, keys)}`),
  );
}
