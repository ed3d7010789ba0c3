export interface Versioned {
  /** Chosen by the writer, and never used twice. */
  version: string;
  value: string;
}

/** Small documents changed by compare-and-set: definitions, partition lists, generations, runs and leases. */
export interface Registers {
  /** Sees every swap that has returned. */
  get(key: string): Promise<Versioned | null>;
  /** The versions of those keys that exist, in one cheap read. */
  versions(keys: readonly string[]): Promise<Map<string, string>>;
  /** Writes only if the version is still `expected` (null: absent). After a failure the outcome is unknown. */
  swap(key: string, expected: string | null, next: Versioned): Promise<boolean>;
}

/** Immutable blobs. An id is written once and never used again. */
export interface Pages {
  put(stream: string, id: string, page: Buffer): Promise<void>;
  get(stream: string, id: string): Promise<Buffer | null>;
  /** May be slow. */
  list(stream: string): AsyncIterable<string>;
  remove(stream: string, ids: readonly string[]): Promise<void>;
}

/** Tells every process, this one too, that a register changed. A hint may be lost, so everyone polls as well. */
export interface Hints {
  /** Never fails and never waits. */
  send(key: string): void;
  /** Gives a function that stops listening. */
  listen(listener: (key: string) => void): () => void;
}
