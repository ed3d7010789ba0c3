import type { ViewDefinition } from '../definitions.js';
import type { Chunk } from '../ports/log.js';
import type { PartitionId } from '../position.js';

export interface Folded {
  /** The records within the chunk's bounds, rejects included. */
  records: number;
  /** The rejects of the first view's decoding. */
  rejects: number;
  /** By fingerprint, each view's entries in any order, as `encodeEntries` writes them; `[]` where it has none. */
  cells: Map<string, string>;
  /** The views left out: over LIMITS.cellsPerFold, or with a decoder module that cannot be loaded as it was. */
  omitted: Map<string, { cause: 'limit' | 'decoder'; message: string }>;
}

/** The one computation of speed and batch: a pure function of the bytes and the definitions. */
export interface Folder {
  /** Leaves `chunk.batches` usable. Passing the same `views` array again reuses what was compiled for it. */
  fold(views: readonly ViewDefinition[], partition: PartitionId, chunk: Chunk): Promise<Folded>;
  close(): Promise<void>;
}
