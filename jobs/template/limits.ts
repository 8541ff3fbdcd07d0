const MIB = 1024 * 1024;

/** Limits on one render: far above what a report needs, but a runaway template fails within seconds. */
export const LIMITS = {
  templateBytes: 4 * MIB,
  /** Of the rendered SQL, and of any text built on the way. */
  characters: 16 * MIB,
  /** Of one list or range. */
  items: 1_000_000,
  /** Expressions evaluated and items visited in one render. */
  steps: 5_000_000,
  /** Includes, imports and macro calls inside one another. */
  depth: 100,
  /** Brackets inside one another. Blocks and chained operators may go as deep as the stack allows, which is further. */
  nesting: 250,
  /** Digits of an integer. Python has the same limit on printing one. */
  digits: 4300,
} as const;

export const TOO_DEEP =
  `brackets, blocks, operators or values nest deeper than the limit of ${LIMITS.nesting} levels; ` +
  "name inner parts with {% set %}, or replace a long chain with a loop or a dict";

export const TOO_NESTED = `includes and macros nest over ${LIMITS.depth} deep; does one include or call itself?`;

// A module-level counter is safe, because rendering is synchronous and renders never overlap.
let steps = 0;

export function resetSteps(): void {
  steps = 0;
}

export function spendSteps(count = 1): void {
  steps += count;
  if (steps > LIMITS.steps) {
    throw new Error(`rendering takes over ${LIMITS.steps} steps; look for a runaway loop or macro`);
  }
}

export function spendOnText({ length }: string): void {
  checkCharacters(length);
  spendSteps(length / 512);
}

export function checkCharacters(count: number): void {
  if (count > LIMITS.characters) {
    throw new Error(
      `the text grows past the limit of ${LIMITS.characters} characters; look for a runaway loop`,
    );
  }
}

export function checkItems(count: number): void {
  if (count > LIMITS.items) {
    throw new Error(
      `a list or range grows past the limit of ${LIMITS.items} items; generate such rows in SQL`,
    );
  }
}
