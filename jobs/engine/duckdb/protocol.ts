import type { Column, TextRow } from "../../sql/probe.ts";

/** What the parent may ask of the DuckDB child process. */
export interface ChildApi {
  /** Replaces the in-memory database with a new one. */
  open(config: Record<string, string>): Promise<void>;
  /** Replaces the connection, and with it all temporary objects and session settings. */
  reconnect(): Promise<void>;
  rows(statement: string): Promise<TextRow[]>;
  /** `null` when the statement is not a query. */
  columns(statement: string): Promise<Column[] | null>;
  interrupt(): Promise<void>;
}

export interface ChildRequest {
  id: number;
  method: keyof ChildApi;
  argument?: unknown;
}

export interface ChildReply {
  id: number;
  result?: unknown;
  error?: string;
}
