import type { PartitionId, Position } from '../position.js';
import type { StreamPartition } from './archive.js';

export interface Head {
  to: number;
  /** The archive's end as its writer knew it: beyond `to` while deltas are being made again from the archive. */
  archiveEnd: number;
}

export interface Marker extends Head {
  from: null;
}

export interface Delta extends Head {
  from: number;
  body: Buffer;
}

export interface DeltaLogState extends Head {
  /** What the partition's entries take, with an allowance for each. */
  bytes: number;
}

/** Holds nothing that cannot be made again: it may lose any of its oldest or newest entries, or all, at any time. */
export interface DeltaLog {
  /** A partition without entries is absent. */
  heads(stream: string, partitions: readonly PartitionId[]): Promise<Map<PartitionId, DeltaLogState>>;
  /** Appends the marker only if there is no head. */
  mark(at: StreamPartition, marker: Marker): Promise<void>;
  /**
   * Appends the delta only if the head is `delta.from`, then drops the oldest entries beyond `capBytes`, never the
   * last. Gives the log's size in bytes, or null for a conflict.
   */
  append(at: StreamPartition, delta: Delta, capBytes: number): Promise<number | null>;
  /**
   * For each partition named in `after`, the first entries with a greater `to`, in order, a few megabytes at most.
   * Waits up to `waitMs` if there are none, or until `signal` aborts. One waiting read per stream at a time.
   */
  read(
    stream: string,
    after: Position,
    wait?: { waitMs: number; signal: AbortSignal },
  ): Promise<Map<PartitionId, (Delta | Marker)[]>>;
  /** Drops the entries with `to <= cut`, but never the last. */
  trim(at: StreamPartition, cut: number): Promise<void>;
  drop(at: StreamPartition): Promise<void>;
}
