import type { Template } from "./read-template.ts";
import type { Marks } from "./source-map.ts";

/** What a caller can learn of a render besides its text, in either language. */
export interface Watcher {
  warn?(warning: string): void;
  /** Called for the template, and for each file that it includes, imports or extends. */
  onRead?(template: Template): void;
  /** If set, the text comes back with these marks in it. */
  marks?: Marks;
}
