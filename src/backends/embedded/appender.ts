import { Listeners, nextTurn } from '../../shared/async.js';
import type { Appended, Chunk, Outgoing, TopicPartition } from '../../shared/ports/log.js';
import { BATCH_FIELD, writeInt64 } from '../../shared/records/batch-headers.js';
import { seal } from '../../shared/seal.js';
import type { ChunkTable, SealedChunk } from './chunk-table.js';
import type { Database } from './database.js';

const CHUNK_TARGET_BYTES = 1024 * 1024;
/** Keeps a shared commit short. One append is never split, whatever its size. */
const COMMIT_TARGET_BYTES = 8 * 1024 * 1024;

interface Append {
  topic: string;
  batches: readonly Outgoing[];
  /** Runs within the append's transaction. */
  alongside: (() => void) | undefined;
  resolve(appended: Appended): void;
  reject(error: unknown): void;
}

export interface Committed {
  at: TopicPartition;
  chunk: Chunk;
}

interface Draft {
  at: TopicPartition;
  from: number;
  to: number;
  batches: Buffer[];
  bytes: number;
}

/** Writes to the log. Appends that arrive together share their chunks and one commit, and so one wait for the disk. */
export class Appender {
  readonly committed = new Listeners<Committed>();
  private readonly queue: Append[] = [];
  private last: Promise<unknown> = Promise.resolve();
  private working = false;

  constructor(
    private readonly database: Database,
    private readonly chunks: ChunkTable,
  ) {}

  append(topic: string, batches: readonly Outgoing[], alongside?: () => void): Promise<Appended> {
    const appended = new Promise<Appended>((resolve, reject) => {
      this.queue.push({ topic, batches, alongside, resolve, reject });
    });
    this.last = appended;
    if (!this.working) void this.work();
    return appended;
  }

  /** Resolves once every append made so far has succeeded or failed. */
  async settled(): Promise<void> {
    await Promise.allSettled([this.last]);
  }

  private async work(): Promise<void> {
    this.working = true;
    while (this.queue.length > 0) {
      await nextTurn();
      const appends = this.takeAppends();
      await this.commit(appends).catch((error: unknown) => appends.forEach((append) => append.reject(error)));
    }
    this.working = false;
  }

  private takeAppends(): Append[] {
    let count = 0;
    for (let bytes = 0; count < this.queue.length && bytes < COMMIT_TARGET_BYTES; count++) {
      for (const { batch } of this.queue[count]!.batches) bytes += batch.length;
    }
    return this.queue.splice(0, count);
  }

  private async commit(appends: readonly Append[]): Promise<void> {
    const { drafts, ends } = this.draft(appends);
    const written = drafts.map((draft): Committed => ({ at: draft.at, chunk: chunkOf(draft) }));
    const sealed = await Promise.all(written.map(({ chunk }) => sealedRow(chunk)));
    this.database.transaction(() => {
      drafts.forEach(({ at }, index) => this.chunks.insert(at, sealed[index]!));
      for (const append of appends) append.alongside?.();
    });
    appends.forEach((append, index) => append.resolve(ends[index]!));
    for (const each of written) this.committed.emit(each);
  }

  /** Gives the batches their offsets. They follow what is stored, so a failed commit leaves no gap. */
  private draft(appends: readonly Append[]): { drafts: Draft[]; ends: Appended[] } {
    const drafts: Draft[] = [];
    const latest = new Map<string, Draft>();
    const draftFor = (at: TopicPartition, bytes: number): Draft => {
      const key = `${at.partition}/${at.topic}`;
      const held = latest.get(key);
      if (held && held.bytes + bytes <= CHUNK_TARGET_BYTES) return held;
      const from = held?.to ?? this.chunks.end(at);
      const draft = { at, from, to: from, batches: [], bytes: 0 };
      latest.set(key, draft);
      drafts.push(draft);
      return draft;
    };
    const ends = appends.map(({ topic, batches }) => {
      const appended: Record<number, number> = {};
      for (const { partition, batch } of batches) {
        const draft = draftFor({ topic, partition }, batch.length);
        draft.batches.push(batch);
        draft.bytes += batch.length;
        appended[partition] = draft.to += offsetsIn(batch);
      }
      return appended;
    });
    return { drafts, ends };
  }
}

function offsetsIn(batch: Buffer): number {
  return batch.readInt32BE(BATCH_FIELD.lastOffsetDelta) + 1;
}

/** Offsets are stamped on a copy, since a caller may send one buffer twice. */
function chunkOf({ from, to, batches, bytes }: Draft): Chunk {
  const joined = Buffer.concat(batches, bytes);
  let start = 0;
  let offset = from;
  for (const batch of batches) {
    writeInt64(joined, offset, start + BATCH_FIELD.baseOffset);
    start += batch.length;
    offset += offsetsIn(batch);
  }
  return { from, to, batches: joined };
}

async function sealedRow({ from, to, batches }: Chunk): Promise<SealedChunk> {
  return { from, to, bytes: batches.length, sealed: await seal('chunk', batches) };
}
