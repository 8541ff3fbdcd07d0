import { relative, sep } from "node:path";
import { isStackOverflow, messageOf } from "../../config/errors.ts";
import { TOO_DEEP } from "./limits.ts";
import type { Template } from "./read-template.ts";

const CALLERS_SHOWN = 3;

export class TemplateError extends Error {
  override name = "TemplateError";
  readonly path: string;
  readonly line: number | undefined;
  readonly #files: string[];

  constructor(template: Template, line: number | undefined, finding: string, options?: ErrorOptions) {
    super(`${placeIn(template, line)}: ${finding}`, options);
    this.path = template.path;
    this.line = line;
    this.#files = [template.path];
  }

  /** Adds a file and line to an error. If it has them already, appends "(reached from file:line)". */
  static at(template: Template, line: number | undefined, cause: unknown): TemplateError {
    if (!(cause instanceof TemplateError))
      return new TemplateError(template, line, isStackOverflow(cause) ? TOO_DEEP : messageOf(cause), {
        cause,
      });
    if (!cause.#files.includes(template.path) && cause.#files.length <= CALLERS_SHOWN) {
      cause.#files.push(template.path);
      cause.message += ` (reached from ${placeIn(template, line)})`;
    }
    return cause;
  }
}

export interface Place {
  template: Template;
  line: number;
}

/** A place, and the lines of other files that led to it. The innermost comes first. */
export function trailOf(places: Place[]): string {
  const [first, ...callers] = places
    .filter((place, at) => places.findIndex(({ template }) => template.path === place.template.path) === at)
    .map(({ template, line }) => placeIn(template, line));
  return [first, ...callers.slice(0, CALLERS_SHOWN).map((caller) => `(reached from ${caller})`)].join(" ");
}

/** The file's path within the project, and the line if that is known. */
export function placeIn({ path, home }: Template, line?: number): string {
  const short = relative(home, path);
  return `${short.startsWith(`..${sep}`) ? path : short}${line ? `:${line}` : ""}`;
}
