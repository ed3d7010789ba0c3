import { inParallel } from '../../../shared/async.js';
import { bucketOf, type ChunkInfo, type ChunkKey, type StreamPartition } from '../../../shared/ports/archive.js';
import { quoted } from './ddl.js';
import type { Session } from './session.js';

/**
 * A bucket keeps its chunks of up to this many offsets apart from the wide ones. Narrow chunks are many, and leave as
 * many tombstones when they are merged; kept apart, those can be jumped over. The tier follows from the key alone.
 */
export const NARROW_OFFSETS = 128;
/** A sealed chunk up to this size is read with its row, and a larger one by itself, so a page of rows is bounded. */
const SMALL_BYTES = 16 * 1024;
const PAGE_ROWS = 1000;
const DELETES_PER_BATCH = 200;
const NOTHING = Buffer.alloc(0);

export interface ChunkRow extends ChunkInfo {
  merged: boolean;
  /** The sealed chunk, if it is small and was asked for. */
  small: Buffer | null;
}

/** The rows of one tier of a bucket whose `to` is above `after` and at most `upTo`. */
export interface Slice {
  bucket: number;
  wide: boolean;
  after: number;
  upTo: number;
}

export interface Reading {
  order: 'ASC' | 'DESC';
  withSmall: boolean;
  pageRows?: number;
}

interface StoredRow {
  to_offset: bigint;
  from_offset: bigint;
  merged: boolean;
  bytes: number;
  small?: Buffer | null;
}

const IN_TIER = 'stream = ? AND partition = ? AND bucket = ? AND wide = ?';
const BY_KEY = `${IN_TIER} AND to_offset = ? AND from_offset = ?`;

/** The statements on the tables `chunks` and `buckets`. */
export class ChunkTable {
  private readonly chunks: string;
  private readonly bucketList: string;

  constructor(
    private readonly session: Session,
    keyspace: string,
  ) {
    this.chunks = `${quoted(keyspace)}.chunks`;
    this.bucketList = `${quoted(keyspace)}.buckets`;
  }

  async register(at: StreamPartition, bucket: number): Promise<void> {
    const query = `INSERT INTO ${this.bucketList} (stream, partition, bucket) VALUES (?, ?, ?)`;
    await this.session.execute(query, [at.stream, at.partition, BigInt(bucket)]);
  }

  /** The registered buckets from `least` on. One may be empty. */
  async *buckets(at: StreamPartition, least: number, order: Reading['order']): AsyncGenerator<number> {
    const query = `SELECT bucket FROM ${this.bucketList} WHERE stream = ? AND partition = ? AND bucket >= ? ORDER BY bucket ${order}`;
    const values = [at.stream, at.partition, BigInt(least)];
    for await (const row of this.session.rows<{ bucket: bigint }>(query, values, 100)) yield Number(row.bucket);
  }

  async write(at: StreamPartition, chunk: ChunkInfo, merged: boolean, sealed: Buffer): Promise<void> {
    const query = `INSERT INTO ${this.chunks} (stream, partition, bucket, wide, to_offset, from_offset, merged, bytes, small, large) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`;
    // The other column is emptied, since the key may have been written before, and a null would be a tombstone.
    const blobs = sealed.length <= SMALL_BYTES ? [sealed, NOTHING] : [NOTHING, sealed];
    await this.session.execute(query, [...keyValues(at, chunk), merged, chunk.bytes, ...blobs]);
  }

  async *rows(at: StreamPartition, slice: Slice, reading: Reading): AsyncGenerator<ChunkRow> {
    const { order, withSmall, pageRows = PAGE_ROWS } = reading;
    const query = `SELECT to_offset, from_offset, merged, bytes${withSmall ? ', small' : ''} FROM ${this.chunks} WHERE ${IN_TIER} AND to_offset > ? AND to_offset <= ? ORDER BY wide ${order}, to_offset ${order}, from_offset ${order}`;
    const values = [at.stream, at.partition, BigInt(slice.bucket), slice.wide, BigInt(slice.after), BigInt(slice.upTo)];
    for await (const row of this.session.rows<StoredRow>(query, values, pageRows)) {
      const small = row.small?.length ? row.small : null;
      yield { from: Number(row.from_offset), to: Number(row.to_offset), merged: row.merged, bytes: row.bytes, small };
    }
  }

  /** The sealed chunk, or null if it is gone. */
  async read(at: StreamPartition, key: ChunkKey): Promise<Buffer | null> {
    const query = `SELECT small, large FROM ${this.chunks} WHERE ${BY_KEY}`;
    const row = (await this.session.execute(query, keyValues(at, key))).first();
    if (!row) return null;
    return ((row.large?.length ? row.large : row.small) as Buffer | null) ?? NOTHING;
  }

  /** The keys must be of one bucket, which makes each batch a single write. */
  async delete(at: StreamPartition, keys: readonly ChunkKey[]): Promise<void> {
    const query = `DELETE FROM ${this.chunks} WHERE ${BY_KEY}`;
    const batches: ChunkKey[][] = [];
    for (let start = 0; start < keys.length; start += DELETES_PER_BATCH) {
      batches.push(keys.slice(start, start + DELETES_PER_BATCH));
    }
    await inParallel(batches, 2, (batch) =>
      this.session.batch(
        query,
        batch.map((key) => keyValues(at, key)),
      ),
    );
  }
}

function keyValues(at: StreamPartition, { from, to }: ChunkKey): unknown[] {
  return [at.stream, at.partition, BigInt(bucketOf(to)), to - from > NARROW_OFFSETS, BigInt(to), BigInt(from)];
}
