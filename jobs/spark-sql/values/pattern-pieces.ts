import { refuse } from "../unsupported.ts";

/** One part of a date pattern. */
export type Piece = { letters: string } | { text: string } | { bracket: string };

export const refuseLetters = (letters: string, pattern: string) =>
  refuse(`"${letters}" in the date pattern ${pattern}`);

/** Brackets enclose optional parts. Those left open are closed at the end, as in Java. */
export function piecesOf(pattern: string): Piece[] {
  let depth = 0;
  const pieces = (pattern.match(/([a-zA-Z])\1*|'(?:[^']|'')*'|./gsu) ?? []).map((piece): Piece => {
    if (piece === "[" || (piece === "]" && depth > 0)) {
      depth += piece === "[" ? 1 : -1;
      return { bracket: piece };
    }
    if (/^['\]{}#]$|^[a-zA-Z]/.test(piece)) return { letters: piece };
    return { text: piece === "''" ? "'" : piece.replace(/^'|'$/g, "").replaceAll("''", "'") };
  });
  return [...pieces, ...Array.from({ length: depth }, () => ({ bracket: "]" }))];
}

/** Gives each value all the spellings in its key, such as `"M L"`. */
export const byLetters = <V>(table: Record<string, V>) =>
  new Map(
    Object.entries(table).flatMap(([keys, value]) => keys.split(" ").map((key) => [key, value] as const)),
  );
