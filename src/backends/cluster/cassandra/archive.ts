import {
  bucketOf,
  type Archive,
  type ArchivedChunk,
  type ChunkInfo,
  type ChunkKey,
  type StreamPartition,
} from '../../../shared/ports/archive.js';
import type { Chunk } from '../../../shared/ports/log.js';
import { sealChunk, unseal } from '../../../shared/seal.js';
import { NO_END, bucketRows, type BucketReading } from './bucket-rows.js';
import { ChunkTable, type ChunkRow } from './chunk-table.js';
import type { Session } from './session.js';

/** A scan holds this much besides the chunk that it has just given. */
const AHEAD_BYTES = 6 * 1024 * 1024;
const AHEAD_CHUNKS = 32;

const nameOf = (at: StreamPartition): string => `${at.stream}/${at.partition}`;

export class CassandraArchive implements Archive {
  private readonly table: ChunkTable;
  /** Per partition, the bucket that was last registered. */
  private readonly registered = new Map<string, number>();

  constructor(session: Session, keyspace: string) {
    this.table = new ChunkTable(session, keyspace);
  }

  put(at: StreamPartition, chunk: Chunk): Promise<void> {
    return this.write(at, chunk, false);
  }

  async end(at: StreamPartition): Promise<number> {
    // A writer asks whenever it resumes, and Cassandra may have been restored to before the registration.
    this.registered.delete(nameOf(at));
    for await (const bucket of this.table.buckets(at, 0, 'DESC')) {
      let end = 0;
      for (const wide of [true, false]) {
        const slice = { bucket, wide, after: end, upTo: NO_END };
        const last = await this.table.rows(at, slice, { order: 'DESC', withSmall: false, pageRows: 1 }).next();
        if (!last.done) end = last.value.to;
      }
      if (end > 0) return end;
    }
    return 0;
  }

  scan(at: StreamPartition, after: number): AsyncIterable<ArchivedChunk> {
    const rows = this.rows(at, { order: 'ASC', after, withSmall: true, skipMerged: true });
    return this.load(at, rows, AHEAD_CHUNKS);
  }

  /** Its callers mostly want the last chunk or two, so it reads little and nothing ahead. */
  scanBack(at: StreamPartition): AsyncIterable<ArchivedChunk> {
    const rows = this.rows(at, { order: 'DESC', after: 0, withSmall: true, skipMerged: true, pageRows: 200 });
    return this.load(at, rows, 0);
  }

  async *list(at: StreamPartition, after: number): AsyncGenerator<ChunkInfo> {
    const rows = this.rows(at, { order: 'ASC', after, withSmall: false, skipMerged: false, pageRows: 5000 });
    for await (const { from, to, bytes } of rows) yield { from, to, bytes };
  }

  async merge(at: StreamPartition, merged: Chunk, inside: readonly ChunkKey[]): Promise<void> {
    await this.write(at, merged, true);
    await this.table.delete(at, inside);
  }

  remove(at: StreamPartition, key: ChunkKey): Promise<void> {
    return this.table.delete(at, [key]);
  }

  private async write(at: StreamPartition, chunk: Chunk, merged: boolean): Promise<void> {
    const [sealed] = await Promise.all([sealChunk(chunk), this.register(at, bucketOf(chunk.to))]);
    await this.table.write(at, { from: chunk.from, to: chunk.to, bytes: chunk.batches.length }, merged, sealed);
  }

  private async register(at: StreamPartition, bucket: number): Promise<void> {
    if (this.registered.get(nameOf(at)) === bucket) return;
    await this.table.register(at, bucket);
    this.registered.set(nameOf(at), bucket);
  }

  private async *rows(at: StreamPartition, reading: BucketReading): AsyncGenerator<ChunkRow> {
    for await (const bucket of this.table.buckets(at, bucketOf(reading.after + 1), reading.order)) {
      yield* bucketRows(this.table, at, bucket, reading);
    }
  }

  /** Gives the rows' chunks in order, while up to `ahead` more are on their way. */
  private async *load(
    at: StreamPartition,
    rows: AsyncIterable<ChunkRow>,
    ahead: number,
  ): AsyncGenerator<ArchivedChunk> {
    const queue: { bytes: number; chunk: Promise<ArchivedChunk | null> }[] = [];
    let queuedBytes = 0;
    for await (const row of rows) {
      if (row.small !== null && queue.length === 0) {
        yield archived(at, row, row.small);
        continue;
      }
      const sealed = Promise.resolve(row.small ?? this.table.read(at, row));
      const chunk = sealed.then((bytes) => bytes && archived(at, row, bytes));
      // Its failure is met in its turn, or never if the reader stops before that.
      chunk.catch(() => {});
      queue.push({ bytes: row.bytes, chunk });
      queuedBytes += row.bytes;
      while (queue.length > ahead || (queue.length > 1 && queuedBytes - queue[0]!.bytes > AHEAD_BYTES)) {
        const first = queue.shift()!;
        queuedBytes -= first.bytes;
        const loaded = await first.chunk;
        if (loaded) yield loaded;
      }
    }
    while (queue.length > 0) {
      const loaded = await queue.shift()!.chunk;
      if (loaded) yield loaded;
    }
  }
}

function archived(at: StreamPartition, { from, to }: ChunkKey, sealed: Buffer): ArchivedChunk {
  return {
    from,
    to,
    open: () => unseal('chunk', sealed, `chunk [${from}, ${to}) of stream ${at.stream}, partition ${at.partition}`),
  };
}
