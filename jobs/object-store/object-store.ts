/** Bytes on their way to a store: a local file that may still be growing. */
export interface ByteSource {
  readonly path: string;
  /** Settles when the file is complete, or rejects when it never will be. */
  readonly written: Promise<unknown>;
  /**
   * The file from its start, in pieces of `size` bytes and a last, shorter one. Ends when the file is complete.
   * With `reuse`, each piece is overwritten by the next, which halves the cost of reading.
   */
  chunks(size: number, options?: { reuse: boolean }): AsyncIterable<Buffer>;
}

/** An object whose bytes are all in the store, but which no reader sees yet. */
export interface StagedObject {
  /** Replaces the object at its key in one step, and returns its new `version`. */
  commit(): Promise<string>;
  /** Discards the staged bytes. Does nothing after `commit`. */
  discard(): Promise<void>;
}

/** Keys are paths with `/`; a prefix ends in `/`. Each call retries transient faults and has a deadline. */
export interface ObjectStore {
  /** A key's location for display: `s3://bucket/key`, or a path. */
  locate(key: string): string;
  /** Throws, naming the setting to correct, unless keys under `prefix` can be written. */
  check(prefix: string): Promise<void>;
  stage(key: string, source: ByteSource, signal: AbortSignal): Promise<StagedObject>;
  /** Discards what killed processes staged for this key. The caller holds the lock on its folder. */
  discardUnfinished(key: string): Promise<void>;
  putText(key: string, text: string): Promise<void>;
  /** `undefined` when there is no such object. */
  getText(key: string): Promise<string | undefined>;
  /** The object's bytes. An error in mid-stream is not retried. */
  read(key: string): AsyncIterable<Buffer>;
  /** Changes whenever the object is replaced; `undefined` when there is none. */
  version(key: string): Promise<string | undefined>;
  /** Every key under a prefix, at any depth, sorted. */
  listKeys(prefix: string): Promise<string[]>;
  /** The names of the folders directly under a prefix, sorted. */
  listFolders(prefix: string): Promise<string[]>;
  /** Keys that do not exist are no error. */
  remove(keys: string[]): Promise<void>;
  close(): void;
}
