// What works in Nunjucks and not in Jinja2, so that an error can point to the other language.

export const USE_NUNJUCKS = 'if this is a Nunjucks template, set options.template_language to "nunjucks"';

/** Each habit, with what Jinja2 writes for it. */
const HABITS = {
  operator: { "===": "==", "!==": "!=" },
  variable: { null: "none", undefined: '"is undefined"' },
  tag: { switch: "if and elif", verbatim: "raw", asyncEach: "for", asyncAll: "for" },
  filter: { dump: "| tojson" },
  test: { null: "none", truthy: "the value alone", falsy: "not" },
  member: {
    length: "| length",
    join: "| join(',')",
    slice: "[from:to]",
    substring: "[from:to]",
    substr: "[from:to]",
    charAt: "[index]",
    concat: "+",
    push: ".append()",
    includes: '"in"',
    indexOf: '"in" or .index()',
    toUpperCase: "| upper",
    toLowerCase: "| lower",
    toString: "| string",
    toFixed: "'%.2f' % number",
    trim: "| trim",
    startsWith: ".startswith()",
    endsWith: ".endswith()",
    padStart: ".rjust()",
    padEnd: ".ljust()",
    replaceAll: ".replace()",
  },
} satisfies Record<string, Record<string, string>>;

/** The end of a message about `name`. Empty unless that is a habit from Nunjucks. */
export function habitHint(kind: keyof typeof HABITS, name: string): string {
  const [, inJinja] = Object.entries(HABITS[kind]).find(([habit]) => habit === name) ?? [];
  return inJinja ? `; in Jinja2 write ${inJinja}, or, ${USE_NUNJUCKS}` : "";
}

/** JavaScript's operators that neither language has. */
const IN_WORDS: Record<string, string> = {
  "&&": '"and"',
  "||": '"or", or ~ to join texts',
  "!": '"not"',
  "?": '"a if condition else b"',
};

export function operatorFinding(operator: string): string {
  return `unexpected "${operator}"; write ${IN_WORDS[operator]}`;
}
