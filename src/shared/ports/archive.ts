import type { PartitionId } from '../position.js';
import type { Chunk } from './log.js';

export interface StreamPartition {
  stream: string;
  partition: PartitionId;
}

/** A chunk is known by both its bounds, since two writers may cut the same records differently. */
export interface ChunkKey {
  from: number;
  to: number;
}

export interface ChunkInfo extends ChunkKey {
  /** The length of its record batches. */
  bytes: number;
}

export interface ArchivedChunk extends ChunkKey {
  /** Its record batches. Throws `corrupt` if the checksum fails. */
  open(): Buffer;
}

const BUCKET_OFFSETS = 65_536;

/** Chunks are stored in buckets of offsets, by their last offset, so that no Cassandra partition grows for ever. */
export function bucketOf(to: number): number {
  return Math.floor((to - 1) / BUCKET_OFFSETS);
}

export interface Archive {
  /** Durable on return. Writing a key again replaces its chunk. After a failure the outcome is unknown. */
  put(at: StreamPartition, chunk: Chunk): Promise<void>;
  /** The greatest `to`, or 0. */
  end(at: StreamPartition): Promise<number>;
  /**
   * The chunks with `to > after`, by `to` and then `from`, read a few at a time. It may leave out a chunk that lies
   * inside a merged one that it gives. It is no snapshot: a merge may make it miss both sides.
   */
  scan(at: StreamPartition, after: number): AsyncIterable<ArchivedChunk>;
  /** The chunks from the greatest `to` down. */
  scanBack(at: StreamPartition): AsyncIterable<ArchivedChunk>;
  /** As `scan`, without reading any records, and leaving none out. */
  list(at: StreamPartition, after: number): AsyncIterable<ChunkInfo>;
  /** Writes `merged`, and only then deletes exactly the chunks `inside`, which lie strictly within it and its bucket. */
  merge(at: StreamPartition, merged: Chunk, inside: readonly ChunkKey[]): Promise<void>;
  /** Deletes one corrupt chunk, once what it held is covered by others. */
  remove(at: StreamPartition, key: ChunkKey): Promise<void>;
}
