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
  "\\v": String.raw`\x0b\f${LINE_ENDS}`,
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

const ESCAPE = String.raw`\\(?:[pP](?:\{\w+\}|\w)|0(?:[0-3][0-7]{2}|[0-7]{1,2})|u[\da-fA-F]{4}|x[\da-fA-F]{2}|x\{[\da-fA-F]+\}|.)`;
const PIECE = new RegExp(
  String.raw`\\Q.*?(?:\\E|$)|${ESCAPE}|\[\^?\]?(?:\\.|[^\]\\])*\]|\((?:\?(?:[is]*(?:-[is]+)?[:)]|<[a-zA-Z]\w*>)?)?|(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?|.`,
  "gsu",
);
const CLASS_PIECE = new RegExp(`${ESCAPE}|.`, "gsu");

export const escapeCharacter = (character: string) =>
  /[\w\u00a1-\u{10ffff}]/u.test(character) ? character : `\\x{${character.codePointAt(0)?.toString(16)}}`;

/** The single character that a piece matches, or `undefined` if it is not a literal or a character escape. */
function characterOf(piece: string): string | undefined {
  if (!piece.startsWith("\\")) return piece;
  const hex = /^\\[ux]\{?([\da-fA-F]+)\}?$/.exec(piece)?.[1];
  if (/^\\0./.test(piece)) return String.fromCharCode(parseInt(piece.slice(1), 8));
  if (hex) return /^d[89a-f]..$/i.test(hex) ? undefined : String.fromCodePoint(parseInt(hex, 16));
  return CONTROLS[piece.slice(1)] ?? (/^\\[^a-zA-Z\d]$/su.test(piece) ? piece.slice(1) : undefined);
}

const UNICODE_CLASS =
  /^\\[pP](?:[LMNPSZ]|\{(?:Is)?(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|S[mcko]?|Z[slp]?|C[cf])\}|\{Is(?:Latin|Greek|Cyrillic|Han|Hiragana|Katakana|Hangul|Thai|Arabic)\})$/;
const classOf = (piece: string) =>
  CLASSES[piece] ?? (UNICODE_CLASS.test(piece) ? piece.replace("{Is", "{") : undefined);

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
  const pieces = pattern.match(PIECE) ?? [];
  let flags = "";
  const unsafe = new Set<string>();
  let [source, plainText, isPlain, groups] = ["", "", true, 0];
  // The pattern's structure as a JavaScript regex, with "x" for each character, to test for empty matches.
  let shape = "";
  const openGroups: { start: number; flags: string }[] = [];
  let lastGroup = 0;
  const matchesNothing = (structure: string) => {
    try {
      return new RegExp(structure).test("");
    } catch {
      return refuse(`the malformed regular expression ${pattern}`);
    }
  };

  for (const piece of pieces) {
    const ignoresCase = flags.includes("i");
    const [, on = "", off = "", end] = /^\(\?([is]*)-?([is]*)([:)])$/.exec(piece) ?? [];
    // Flags hold until the end of their group.
    if (piece.startsWith("(") && end !== ")") openGroups.push({ start: shape.length, flags });
    flags = [...flags, ...on].filter((flag) => !off.includes(flag)).join("");
    const quoted = piece.startsWith("\\Q") ? piece.slice(2).replace(/\\E$/, "") : undefined;
    const text = quoted ?? (/^[[(){|.^$*+?]/.test(piece) ? undefined : characterOf(piece));
    isPlain &&= text !== undefined;
    if (text !== undefined) {
      const written = (c: string) =>
        ignoresCase && /[a-z]/i.test(c) ? `[${c}${otherCases(c, c)}]` : escapeCharacter(c);
      source += [...text].map(written).join("");
      plainText += text;
      shape += "x".repeat(text.length);
    } else if (end) {
      source += end === ":" ? "(?:" : "";
      shape += end === ":" ? "(?:" : "";
    } else if (piece === "\\R") {
      source += String.raw`(?:\r\n|[\x0b\f${LINE_ENDS}])`;
      shape += "x";
    } else if (/^(\^|\$|\\[AzZbB])$/.test(piece)) {
      // Java's $ also matches before a last line break, and its \b knows the letters of all scripts.
      if (/[$Z]/.test(piece)) unsafe.add(`[${LINE_ENDS}]$`);
      if (/b/i.test(piece)) unsafe.add("[^[:ascii:]]");
      source += piece.replace("Z", "z");
      shape += "(?:)";
    } else if (/^(\(|\(\?<.+|\)|\||([*+?]|\{.+\})\??)$/.test(piece)) {
      // The engines repeat a group that can match nothing a different number of times.
      if (/^[*+{]/.test(piece) && shape.endsWith(")") && matchesNothing(shape.slice(lastGroup)))
        unknown(`(…)${piece}`);
      // RE2 counts no further than 1000, and takes a count with a leading zero for text.
      if (/^\{.*(\d{4}|\b0\d)/.test(piece)) unknown(piece);
      if (piece === ")") ({ start: lastGroup, flags } = openGroups.pop() ?? { start: 0, flags });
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

/** Whether a pattern has a `|` outside all its groups. */
export function hasAlternatives(pattern: string): boolean {
  let depth = 0;
  return (pattern.match(PIECE) ?? []).some((piece) => {
    depth += piece === ")" ? -1 : Number(/^\([^)]*$/.test(piece));
    return piece === "|" && depth === 0;
  });
}

const ONE_CHARACTER = String.raw`\\[^Q]|\[(?:\\.|[^\]\\])+\]|[^()[\\|*+?{]`;
const UNGROUPED = String.raw`(?:${ONE_CHARACTER}|[|*+?{])*`;
const FLAGS = String.raw`(\(\?[is]+\))?`;
export const LEADING_LOOK_AHEAD = new RegExp(
  String.raw`^${FLAGS}\^\(\?([=!])((?:${UNGROUPED}\(${UNGROUPED}\))?${UNGROUPED})\)(.*)$`,
  "su",
);
const LOOK_AROUND = new RegExp(
  String.raw`^${FLAGS}(?:\(\?<=((?:${ONE_CHARACTER})+)\))?(.*?)(?:(?<!\\)\(\?=(${UNGROUPED})\))?$`,
  "su",
);

/**
 * RE2 cannot look around. To find the first match it need not: `(?<=id=)\d+(?=;)` finds what group 1 of
 * `id=(\d+)(?:;)` does. Gives that pattern, or `undefined` if there is none.
 */
export function withoutLookAround(pattern: string): string | undefined {
  const [, flags = "", behind = "", middle = "", ahead = ""] = LOOK_AROUND.exec(pattern) ?? [];
  const isPossible = (behind || ahead) && !hasAlternatives(middle) && !/\(\?[is-]+\)|\\Q/.test(middle);
  return isPossible ? `${flags}${behind}(${middle})(?:${ahead})` : undefined;
}
