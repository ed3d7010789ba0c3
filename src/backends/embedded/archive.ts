import { nextTurn } from '../../shared/async.js';
import { SeamlineError } from '../../shared/errors.js';
import type { Archive, ArchivedChunk, ChunkInfo, ChunkKey, StreamPartition } from '../../shared/ports/archive.js';
import type { Chunk, TopicPartition } from '../../shared/ports/log.js';
import { logPartitionOf } from '../../shared/position.js';
import { sealChunk } from '../../shared/seal.js';
import { pastOffset, type ChunkRow, type ChunkTable, type Direction } from './chunk-table.js';
import type { Database } from './database.js';
import type { Topics } from './topics.js';

/** What a scan reads before it lets the rest of the process run. */
const TURN = { rows: 512, bytes: 2 * 1024 * 1024 };

/** A stream's view of its topic's chunks. Records enter only through the log, and nothing here can take one away. */
export class SqliteArchive implements Archive {
  constructor(
    private readonly database: Database,
    private readonly topics: Topics,
    private readonly chunks: ChunkTable,
  ) {}

  /** The log holds every chunk already. An empty one writes off whatever is corrupt or missing in its range. */
  async put(at: StreamPartition, chunk: Chunk): Promise<void> {
    const place = this.placeOf(at);
    if (chunk.to > this.chunks.end(place)) {
      throw new SeamlineError('internal', `The log of ${at.stream}/${at.partition} ends before ${chunk.to}.`);
    }
    if (chunk.batches.length > 0) return;
    this.database.transaction(() => {
      this.fillHoles(place, chunk);
      this.writeOffCorrupt(at, chunk);
    });
  }

  async end(at: StreamPartition): Promise<number> {
    return this.chunks.end(this.placeOf(at));
  }

  scan(at: StreamPartition, after: number): AsyncIterable<ArchivedChunk> {
    return this.walk(at, pastOffset(after), 'forward', (row) => this.load(at, row));
  }

  scanBack(at: StreamPartition): AsyncIterable<ArchivedChunk> {
    return this.walk(at, pastOffset(Number.MAX_SAFE_INTEGER), 'back', (row) => this.load(at, row));
  }

  list(at: StreamPartition, after: number): AsyncIterable<ChunkInfo> {
    return this.walk(at, pastOffset(after), 'forward', ({ from, to, bytes }) => ({ from, to, bytes }));
  }

  async merge(at: StreamPartition, merged: Chunk, inside: readonly ChunkKey[]): Promise<void> {
    const place = this.placeOf(at);
    const { from, to } = merged;
    const sealed = await sealChunk(merged);
    const rows = this.chunks.overlapping(place, merged);
    // Merging over a write-off would hide the loss from the topic's other streams.
    if (rows.some((row) => this.chunks.writtenOffBy(row).length > 0)) return;
    // Another stream on the topic may have merged this range meanwhile.
    const covered = rows.some((row) => row.from <= from && row.to >= to);
    const unwanted = new Set(inside.map((key) => `${key.from}-${key.to}`));
    this.database.transaction(() => {
      if (!covered) this.chunks.insert(place, { from, to, bytes: merged.batches.length, sealed });
      for (const row of rows) if (unwanted.has(`${row.from}-${row.to}`)) this.chunks.delete(row);
    });
  }

  async remove(at: StreamPartition, key: ChunkKey): Promise<void> {
    this.writeOffCorrupt(at, key);
  }

  private placeOf({ stream, partition }: StreamPartition): TopicPartition {
    return { topic: this.topics.topicOf(stream), partition: logPartitionOf(partition) };
  }

  /** A missing range becomes a row with nothing in it, which is corrupt to every stream until it writes it off. */
  private fillHoles(place: TopicPartition, range: ChunkKey): void {
    const rows = this.chunks.overlapping(place, range).sort((left, right) => left.from - right.from);
    let from = range.from;
    for (const row of [...rows, pastOffset(range.to)]) {
      if (row.from > from) this.chunks.insert(place, { from, to: row.from, bytes: 0, sealed: Buffer.alloc(1) });
      from = Math.max(from, row.to);
    }
  }

  private writeOffCorrupt(at: StreamPartition, range: ChunkKey): void {
    const place = this.placeOf(at);
    for (const row of this.chunks.overlapping(place, range)) {
      if (this.chunks.open(place, row) instanceof SeamlineError) this.chunks.writeOff(row, at.stream);
    }
  }

  private load(at: StreamPartition, row: ChunkRow): ArchivedChunk {
    const sealed = this.chunks.sealed(row);
    const open = (): Buffer => {
      const batches = this.chunks.open(this.placeOf(at), row, sealed);
      if (!(batches instanceof SeamlineError)) return batches;
      if (this.chunks.writtenOffBy(row).includes(at.stream)) return Buffer.alloc(0);
      throw batches;
    };
    return { from: row.from, to: row.to, open };
  }

  /** Each turn's rows are read at one moment, so none is merged away between being listed and being read. */
  private async *walk<T extends ChunkKey>(
    at: StreamPartition,
    start: ChunkKey,
    direction: Direction,
    read: (row: ChunkRow) => T,
  ): AsyncIterable<T> {
    for (let last = start; ; await nextTurn()) {
      const turn: T[] = [];
      let bytes = 0;
      for (const row of this.chunks.rows(this.placeOf(at), last, direction)) {
        turn.push(read(row));
        bytes += row.bytes;
        if (turn.length >= TURN.rows || bytes >= TURN.bytes) break;
      }
      if (turn.length === 0) return;
      yield* turn;
      last = turn.at(-1)!;
    }
  }
}
