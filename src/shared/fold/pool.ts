import type { ViewDefinition } from '../definitions.js';
import { SeamlineError } from '../errors.js';
import type { Chunk } from '../ports/log.js';
import type { PartitionId } from '../position.js';
import { batchHeaders } from '../records/batch-headers.js';
import type { Folded, Folder } from './folder.js';
import { createInlineFolder } from './inline-folder.js';
import { FoldThread } from './thread.js';

// Below both of these a fold holds up the event loop for a millisecond or two, and a thread would only add delay.
const INLINE_BYTES = 128 * 1024;
const INLINE_RECORDS = 2000;
const IDLE_MS = 15_000;

export interface PoolOptions {
  /** The most threads at once. With 0, every chunk is folded on the calling thread. */
  workers: number;
  /** How long a thread waits for work before it exits. */
  idleMs?: number;
}

/** Folds small chunks on the calling thread, and large ones on threads that are started as they are needed. */
export function createFolderPool({ workers, idleMs = IDLE_MS }: PoolOptions): Folder {
  return workers > 0 ? new FolderPool(workers, idleMs) : createInlineFolder();
}

class FolderPool implements Folder {
  private readonly inline = createInlineFolder();
  private readonly threads = new Set<FoldThread>();
  /** The most recently used comes last and is taken first, so that the others can exit. */
  private readonly idle: { thread: FoldThread; timer: NodeJS.Timeout }[] = [];
  private readonly waiting: (() => void)[] = [];
  private busy = 0;
  private isClosed = false;

  constructor(
    private readonly workers: number,
    private readonly idleMs: number,
  ) {}

  async fold(views: readonly ViewDefinition[], partition: PartitionId, chunk: Chunk): Promise<Folded> {
    if (isSmall(chunk)) return this.inline.fold(views, partition, chunk);
    const folded = await this.withThread((thread) => thread.fold(views, partition, chunk));
    // A new thread cannot load a module whose file has been edited, but this one may still hold it.
    const lacksDecoder = [...folded.omitted.values()].some(({ cause }) => cause === 'decoder');
    return lacksDecoder ? this.inline.fold(views, partition, chunk) : folded;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const { timer } of this.idle.splice(0)) clearTimeout(timer);
    await Promise.all([this.inline.close(), ...Array.from(this.threads, (thread) => this.retire(thread))]);
  }

  private async withThread(work: (thread: FoldThread) => Promise<Folded>): Promise<Folded> {
    if (this.busy < this.workers) this.busy++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    let thread: FoldThread | undefined;
    try {
      thread = this.take();
      return await work(thread);
    } finally {
      if (thread) this.rest(thread);
      // The turn passes straight to the longest waiter.
      const next = this.waiting.shift();
      if (next) next();
      else this.busy--;
    }
  }

  private take(): FoldThread {
    if (this.isClosed) throw new SeamlineError('unavailable', 'The fold threads have been stopped.');
    for (let rested = this.idle.pop(); rested; rested = this.idle.pop()) {
      clearTimeout(rested.timer);
      if (rested.thread.isAlive) return rested.thread;
      this.threads.delete(rested.thread);
    }
    const thread = new FoldThread();
    this.threads.add(thread);
    return thread;
  }

  private rest(thread: FoldThread): void {
    if (!thread.isAlive) return void this.threads.delete(thread);
    const timer = setTimeout(() => void this.retire(thread), this.idleMs).unref();
    this.idle.push({ thread, timer });
  }

  private async retire(thread: FoldThread): Promise<void> {
    const index = this.idle.findIndex((rested) => rested.thread === thread);
    if (index >= 0) this.idle.splice(index, 1);
    await thread.stop();
    this.threads.delete(thread);
  }
}

function isSmall({ batches }: Chunk): boolean {
  if (batches.length > INLINE_BYTES) return false;
  // Compressed batches can hold far more than their size suggests.
  let records = 0;
  for (const header of batchHeaders(batches)) records += header.recordCount;
  return records <= INLINE_RECORDS;
}
