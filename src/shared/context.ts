import type { Folder } from './fold/folder.js';
import { LIMITS } from './limits.js';
import type { Ports } from './ports/backend.js';
import type { Logger, Metrics } from './services.js';
import type { State } from './state/state.js';
import type { StoredCatalog } from './state/stored-definitions.js';

/** Sizes that change no answer. Tests shrink them, so that a few records reach every path. */
export interface Tuning {
  /** What speed fetches at once, and what a merge of small chunks aims for. */
  chunkBytes: number;
  deltaLogBytes: number;
  cellsInMemory: number;
  cellsPerView: number;
  /** A page has from this many cells to twice as many. */
  pageCells: number;
  /** What a range job holds in memory before it writes them out. */
  spillCells: number;
  /** The fewest offsets worth a range job of their own. */
  rangeOffsets: number;
  /** The fewest small chunks worth merging while more may follow. */
  mergeChunks: number;
  /** How long superseded pages are kept, and superseded definitions folded. */
  graceMs: number;
  /** Range jobs at a time in one process. */
  jobs: number;
}

export const DEFAULT_TUNING: Tuning = {
  chunkBytes: 8 * 1024 * 1024,
  deltaLogBytes: LIMITS.deltaLogBytes,
  cellsInMemory: LIMITS.cellsInMemory,
  cellsPerView: LIMITS.cellsPerView,
  pageCells: 1024,
  spillCells: 100_000,
  rangeOffsets: 1_000_000,
  mergeChunks: 32,
  graceMs: 60_000,
  jobs: 2,
};

/** What every layer works with. */
export interface Context {
  ports: Ports;
  state: State;
  catalog: StoredCatalog;
  folder: Folder;
  tuning: Tuning;
  logger: Logger;
  metrics: Metrics;
}
