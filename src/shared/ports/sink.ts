import type { Column, Row } from '../api.js';
import type { SinkDefinition } from '../definitions.js';

/** A table or a topic, open for the rows of one definition of a view. One call at a time. */
export interface SinkWriter {
  /** What the target knows a row by. */
  keyOf(row: Row): string;
  /** The keys of the rows that the target holds. Ask once, before writing. */
  heldKeys(): Promise<Set<string>>;
  /**
   * Writes absolute values, and deletes the rows `gone`. `stamp` is above that of every earlier write, by any owner,
   * and the target keeps a write with a lower one from undoing it. After a failure, open the sink again.
   */
  write(rows: readonly Row[], gone: readonly string[], stamp: number): Promise<void>;
  close(): Promise<void>;
}

/** Connects, and creates the table or topic if need be. */
export type OpenSink = (sink: SinkDefinition, columns: readonly Column[], stamp: number) => Promise<SinkWriter>;
