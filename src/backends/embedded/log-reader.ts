import { Listeners, nextTurn } from '../../shared/async.js';
import { SeamlineError } from '../../shared/errors.js';
import type { Chunk, Fetched, LogReader, TopicPartition } from '../../shared/ports/log.js';
import { batchHeaders } from '../../shared/records/batch-headers.js';
import type { Committed } from './appender.js';
import { pastOffset, type ChunkRow, type ChunkTable } from './chunk-table.js';
import { FreshChunks } from './fresh-chunks.js';
import type { Topics } from './topics.js';

/** Keeps one fetch over many tiny rows from holding up the process. */
const ROWS_PER_FETCH = 2048;

/** The batches of a row that end past `from`: one at least, and as many as fit in `maxBytes`. */
function clip(row: ChunkRow, batches: Buffer, from: number, maxBytes: number): Chunk {
  if (row.from === from && batches.length <= maxBytes) return { from, to: row.to, batches };
  let start = 0;
  let to = from;
  for (const header of batchHeaders(batches)) {
    if (header.nextOffset <= from) start = header.end;
    else if (to === from || header.end - start <= maxBytes) to = header.nextOffset;
    else return { from, to, batches: batches.subarray(start, header.start) };
  }
  return { from, to: row.to, batches: batches.subarray(start) };
}

export class SqliteLogReader implements LogReader {
  private readonly grown = new Listeners();
  private readonly fresh = new FreshChunks();
  private readonly closing = new AbortController();
  private readonly stopListening: () => void;

  constructor(
    private readonly at: TopicPartition,
    private readonly topics: Topics,
    private readonly chunks: ChunkTable,
    committed: Listeners<Committed>,
  ) {
    this.stopListening = committed.add(({ at: { topic, partition }, chunk }) => {
      if (topic !== at.topic || partition !== at.partition) return;
      this.fresh.add(chunk);
      this.grown.emit();
    });
  }

  /** A topic here is never deleted. */
  async topicId(): Promise<null> {
    return null;
  }

  async fetch(from: number, { maxBytes, waitMs }: { maxBytes: number; waitMs: number }): Promise<Fetched> {
    const { at, chunks } = this;
    const { signal } = this.closing;
    if (signal.aborted) return { kind: 'idle' };
    this.topics.checkPartition(at.topic, at.partition);
    // With a backlog nothing here waits, and a reader would keep the event loop to itself.
    await (chunks.end(at) === from ? this.grown.next(waitMs, signal) : nextTurn());
    if (signal.aborted) return { kind: 'idle' };
    const logEnd = chunks.end(at);
    if (from < 0 || from > logEnd) return { kind: 'out_of_range' };
    if (from === logEnd) return { kind: 'idle' };
    return { kind: 'chunk', chunk: this.fresh.take(from, maxBytes) ?? this.join(from, maxBytes), logEnd };
  }

  async close(): Promise<void> {
    this.stopListening();
    this.closing.abort();
  }

  /** Stops before a corrupt row or a hole, and throws only if that comes first. */
  private join(from: number, maxBytes: number): Chunk {
    const parts: Buffer[] = [];
    let to = from;
    let room = maxBytes;
    let failure: SeamlineError | undefined;
    for (const row of this.chunks.rows(this.at, pastOffset(from))) {
      if (row.to <= to) continue;
      if (parts.length > 0 && (row.from > to || row.bytes > room || parts.length >= ROWS_PER_FETCH)) break;
      if (row.from > to) continue;
      const batches = this.open(row);
      if (batches instanceof SeamlineError) {
        failure = batches;
        break;
      }
      const part = clip(row, batches, to, room);
      parts.push(part.batches);
      room -= part.batches.length;
      to = part.to;
      if (to < row.to) break;
    }
    if (parts.length > 0) return { from, to, batches: parts.length === 1 ? parts[0]! : Buffer.concat(parts) };
    const { topic, partition } = this.at;
    throw (
      failure ?? new SeamlineError('corrupt', `Offset ${from} of topic ${topic}, partition ${partition} is missing.`)
    );
  }

  /** A corrupt row is empty once every stream on the topic has written it off. */
  private open(row: ChunkRow): Buffer | SeamlineError {
    const batches = this.chunks.open(this.at, row);
    if (!(batches instanceof SeamlineError)) return batches;
    const writtenOff = this.chunks.writtenOffBy(row).length;
    return writtenOff > 0 && writtenOff === this.topics.streamsOf(this.at.topic).length ? Buffer.alloc(0) : batches;
  }
}
