// Java's regular expressions in the syntax of RE2, which DuckDB uses.

import { refuse } from "../unsupported.ts";

export interface Regex {
  /** For RE2. */
  source: string;
  groups: number;
  /** The literal text, if the pattern has no special characters. */
  plainText?: string;
  canMatchNothing: boolean;
  hasAnchor: boolean;
  /** An RE2 pattern for the texts on which the two engines could disagree. */
  unsafeText?: string;
}

const LINE_ENDS = String.raw`\n\r\x{85}\x{2028}\x{2029}`;
const SPACE = String.raw`\t-\r `;
const CLASSES: Record<string, string> = {
  "\\d": "0-9",
  "\\w": "\\w",
  "\\s": SPACE,
  "\\D": "\\D",
  "\\W": "\\W",
  "\\S": "[:^space:]",
  "\\h": String.raw` \t\xA0\x{1680}\x{180e}\x{2000}-\x{200a}\x{202f}\x{205f}\x{3000}`,
  "\\p{Blank}": " \\t",
  "\\p{ASCII}": "[:ascii:]",
  "\\P{ASCII}": "[:^ascii:]",
  "\\p{InCombiningDiacriticalMarks}": String.raw`\x{300}-\x{36f}`,
  ...Object.fromEntries(
    "Alpha Alnum Digit Punct Space Upper Lower Cntrl Print Graph XDigit"
      .split(" ")
      .map((name) => [`\\p{${name}}`, `[:${name.toLowerCase()}:]`]),
  ),
};
const CONTROLS: Record<string, string> = { t: "\t", n: "\n", r: "\r", f: "\f", a: "\x07", e: "\x1b" };

const ESCAPE = String.raw`\\(?:[pP]\{\w+\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|x\{[\da-fA-F]+\}|.)`;
const PIECE = new RegExp(
  String.raw`\\Q.*?(?:\\E|$)|${ESCAPE}|\[\^?\]?(?:\\.|[^\]\\])*\]|\((?:\?(?::|<[a-zA-Z]\w*>)?)?|(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?|.`,
  "gsu",
);
const CLASS_PIECE = new RegExp(`${ESCAPE}|.`, "gsu");

export const escapeCharacter = (character: string) =>
  /[\w\u00a1-\u{10ffff}]/u.test(character) ? character : `\\x{${character.codePointAt(0)?.toString(16)}}`;

/** The single character that a piece matches, or `undefined` if it is not a literal or a character escape. */
function characterOf(piece: string): string | undefined {
  if (!piece.startsWith("\\")) return piece;
  const hex = /^\\[ux]\{?([\da-fA-F]+)\}?$/.exec(piece)?.[1];
  if (hex) return /^d[89a-f]..$/i.test(hex) ? undefined : String.fromCodePoint(parseInt(hex, 16));
  return CONTROLS[piece.slice(1)] ?? (/^\\[^a-zA-Z\d]$/su.test(piece) ? piece.slice(1) : undefined);
}

const classOf = (piece: string) =>
  CLASSES[piece] ?? (/^\\[pP]\{(?:[LMNPSZ][a-z]?|Cc|Cf)\}$/.test(piece) ? piece : undefined);

/** Java ignores the case of ASCII letters only, and RE2 of all, so the other case is written out. */
function otherCases(first: string, last: string): string {
  const letters = [..."abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"].filter(
    (letter) => letter >= first && letter <= last,
  );
  return letters.map((letter) => (letter < "a" ? letter.toLowerCase() : letter.toUpperCase())).join("");
}

function characterClass(piece: string, ignoresCase: boolean, unknown: (piece: string) => never): string {
  const negation = piece.startsWith("[^") ? "^" : "";
  const pieces: string[] = piece.slice(1 + negation.length, -1).match(CLASS_PIECE) ?? unknown(piece);
  if (pieces.includes("[") || piece.includes("&&")) unknown(piece);
  let members = "";
  for (let next; (next = pieces.shift());) {
    const first = characterOf(next);
    if (first === undefined) {
      members +=
        (ignoresCase && /Upper|Lower|L[ult]/.test(next) ? undefined : classOf(next)) ?? unknown(next);
      continue;
    }
    const isRange = pieces[0] === "-" && pieces.length > 1;
    const last = isRange ? (characterOf(pieces.splice(0, 2)[1] ?? "") ?? unknown(piece)) : first;
    members +=
      escapeCharacter(first) +
      (isRange ? `-${escapeCharacter(last)}` : "") +
      (ignoresCase ? otherCases(first, last) : "");
  }
  return `[${negation}${members}]`;
}

export function javaRegex(pattern: string): Regex {
  const unknown = (piece: string) => refuse(`"${piece}" in the regular expression ${pattern}`);
  const [prefix = "", flags = ""] = /^\(\?([is]+)\)/.exec(pattern) ?? [];
  const ignoresCase = flags.includes("i");
  const pieces = pattern.slice(prefix.length).match(PIECE) ?? [];
  const unsafe = new Set<string>();
  let [source, plainText, isPlain, groups] = ["", "", !ignoresCase, 0];
  // The pattern's structure as a JavaScript regex, with "x" for each character, to test for empty matches.
  let shape = "";
  const openGroups: number[] = [];
  let lastGroup = 0;
  const matchesNothing = (structure: string) => {
    try {
      return new RegExp(structure).test("");
    } catch {
      return refuse(`the malformed regular expression ${pattern}`);
    }
  };

  for (const piece of pieces) {
    const quoted = piece.startsWith("\\Q") ? piece.slice(2).replace(/\\E$/, "") : undefined;
    const text = quoted ?? (/^[[(){|.^$*+?]/.test(piece) ? undefined : characterOf(piece));
    isPlain &&= text !== undefined;
    if (text !== undefined) {
      const written = (c: string) =>
        ignoresCase && /[a-z]/i.test(c) ? `[${c}${otherCases(c, c)}]` : escapeCharacter(c);
      source += [...text].map(written).join("");
      plainText += text;
      shape += "x".repeat(text.length);
    } else if (/^(\^|\$|\\[AzbB])$/.test(piece)) {
      // Java's $ also matches before a last line break, and its \b knows the letters of all scripts.
      if (piece === "$") unsafe.add(`[${LINE_ENDS}]$`);
      if (/b/i.test(piece)) unsafe.add("[^[:ascii:]]");
      source += piece;
      shape += "(?:)";
    } else if (/^(\(|\(\?:|\(\?<.+|\)|\||([*+?]|\{.+\})\??)$/.test(piece)) {
      // The engines repeat a group that can match nothing a different number of times.
      if (/^[*+{]/.test(piece) && shape.endsWith(")") && matchesNothing(shape.slice(lastGroup)))
        unknown(`(…)${piece}`);
      if (piece.startsWith("(")) openGroups.push(shape.length);
      if (piece === ")") lastGroup = openGroups.pop() ?? 0;
      const isCapture = piece === "(" || piece.startsWith("(?<");
      groups += Number(isCapture);
      source += isCapture ? "(" : piece;
      shape += isCapture ? "(" : piece;
    } else {
      const isClass = piece.length > 1 && /^[[\\]/.test(piece);
      const dot = flags.includes("s") ? "(?s:.)" : `[^${LINE_ENDS}]`;
      source +=
        piece === "."
          ? dot
          : isClass
            ? characterClass(piece.startsWith("[") ? piece : `[${piece}]`, ignoresCase, unknown)
            : unknown(piece);
      shape += "x";
    }
  }
  const canMatchNothing = matchesNothing(shape);
  const hasAnchor = pieces.some((piece) => /^(\^|\\[AbB])$/.test(piece));
  const unsafeText = [...unsafe].join("|") || undefined;
  const asPlainText = isPlain ? plainText : undefined;
  return { source, groups, plainText: asPlainText, canMatchNothing, hasAnchor, unsafeText };
}
