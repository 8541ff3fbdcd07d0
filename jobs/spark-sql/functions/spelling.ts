// Functions that look at a text character by character: mask, soundex, luhn_check and levenshtein.

import { refuse, refuseValue } from "../unsupported.ts";
import { matches } from "../values/text-to-value.ts";
import { T } from "../values/types.ts";
import { bind, cases, mapList, sqlText } from "../values/value.ts";
import { argumentAs, constantOf, fn, type Rules, taking } from "./define.ts";

// To Java, a character beyond U+FFFF is two, and neither is a letter or a digit.
const ASTRAL = String.raw`\x{10000}-\x{10ffff}`;
const MASKED = [
  { pattern: String.raw`[^\P{Lu}${ASTRAL}]`, sample: "A", usual: "X" },
  { pattern: String.raw`[^\P{Ll}${ASTRAL}]`, sample: "a", usual: "x" },
  { pattern: String.raw`[^\P{Nd}${ASTRAL}]`, sample: "0", usual: "n" },
  { pattern: String.raw`[^\p{Lu}\p{Ll}\p{Nd}]`, sample: "-", usual: null },
];

/** Each kind of character first becomes a sample of that kind, so that no mask is masked again. */
const mask = taking(1, 5, (site, text, ...masks) => {
  const kinds = MASKED.flatMap((kind, index) => {
    const given = masks[index];
    const character = given ? constantOf(given, T.string, site) : kind.usual;
    if (character !== null && character.length !== 1)
      refuse(`mask with '${character}', which is not one character`);
    return character === null ? [] : [{ ...kind, character }];
  });
  const { sql } = argumentAs(text, T.string, site);
  const samples = kinds.map(({ sample }) => sample).join("");
  const sampled = kinds.reduce(
    (all, { pattern, sample }) => `regexp_replace(${all}, '${pattern}', '${sample}', 'g')`,
    samples.includes("-") ? `regexp_replace(${sql}, '[${ASTRAL}]', '--', 'g')` : sql,
  );
  const characters = sqlText(kinds.map(({ character }) => character).join(""));
  return { sql: `translate(${sampled}, '${samples}', ${characters})`, type: T.string };
});

/** Vowels and other characters (0) part equal sounds, while H and W (7) do not. */
function soundex(text: string): string {
  const letters = `upper(regexp_replace(${text}, '[^a-zA-Z]', 'A', 'g'))`;
  const codes = `translate(${letters}, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', '01230127022455012623017202')`;
  const runs = String.raw`regexp_replace(${codes}, '(1)[17]*|(2)[27]*|(3)[37]*|(4)[47]*|(5)[57]*|(6)[67]*', '\1\2\3\4\5\6', 'g')`;
  const code = `rpad(upper(${text}[1]) || translate(${runs}[2:], '07', ''), 4, '0')`;
  return cases([`regexp_matches(${text}, '^[a-zA-Z]')`, code], text);
}

function luhnCheck(text: string): string {
  const weighed = (digit: string, position: string) =>
    `CAST(if(${position} % 2 = 0, translate(${digit}, '123456789', '246813579'), ${digit}) AS INTEGER)`;
  return cases(
    [
      matches(text, String.raw`\d+`),
      `list_sum(${mapList(`string_split(reverse(${text}), '')`, weighed)}) % 10 = 0`,
    ],
    [matches(text, String.raw`\p{Nd}+`), refuseValue("luhn_check of the digits of another script", text)],
    [`${text} IS NOT NULL`, "false"],
  );
}

/** DuckDB's `levenshtein` counts bytes, so other characters are first swapped for ASCII ones. */
function levenshtein(a: string, b: string, threshold?: string): string {
  const ascii = "array_to_string(list_transform(range(1, 128), lambda c$: chr(c$::INTEGER)), '')";
  const swapped = bind(`array_to_string(list_distinct(string_split(${a} || ${b}, '')), '')`, (used) =>
    cases(
      [`length(${used}) > 127`, refuseValue("levenshtein of more than 127 different characters", a)],
      `levenshtein(translate(${a}, ${used}, ${ascii}), translate(${b}, ${used}, ${ascii}))`,
    ),
  );
  const distance = cases([`strlen(${a} || ${b}) > length(${a} || ${b})`, swapped], `levenshtein(${a}, ${b})`);
  if (!threshold) return distance;
  return bind(distance, (n) =>
    cases(
      [`${threshold} IS NULL AND ${n} IS NOT NULL`, refuseValue("levenshtein with the threshold NULL", a)],
      [`${n} > ${threshold}`, "-1"],
      n,
    ),
  );
}

export const SPELLING: Rules = {
  mask,
  soundex: fn("string -> string", soundex),
  luhn_check: fn("string -> boolean", luhnCheck),
  levenshtein: fn("string, string, int? -> int", levenshtein),
};
