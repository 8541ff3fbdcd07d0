import type { FileFormat } from "../../engine/engine.ts";

/** An engine's format, and what an export does around the engine's COPY. */
export interface ReportFormat extends FileFormat {
  /** Makes the file at `path` from what the COPY wrote. */
  pack?: (copied: string, path: string, signal: AbortSignal) => Promise<void>;
  /** The column for each of whose values a file is written. */
  splitBy?: string;
}
