import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { ViewDefinition } from '../definitions.js';
import { type ErrorCode, messageOf, SeamlineError } from '../errors.js';
import type { Chunk } from '../ports/log.js';
import type { PartitionId } from '../position.js';
import { copyToShared } from '../shared-memory.js';
import type { Folded } from './folder.js';

export interface Task {
  views: readonly ViewDefinition[];
  partition: PartitionId;
  from: number;
  to: number;
  /**
   * Starts with the chunk's batches, and is used again for the next task. It is shared because, once any buffer has
   * been transferred, V8 checks every read of bytes on both threads for a detached one.
   */
  buffer: SharedArrayBuffer;
  length: number;
}

export type Reply = { folded: Folded } | { code: ErrorCode; message: string };

// A fold makes little garbage, so a small young generation costs no time and keeps the process small.
const HEAP = { maxYoungGenerationSizeMb: 8, maxOldGenerationSizeMb: 1024 };
const BUFFER_STEP = 1024 * 1024;

/** A worker thread that folds one chunk at a time. It keeps the process alive only while it does. */
export class FoldThread {
  isAlive = true;
  private readonly worker: Worker;
  private buffer = new SharedArrayBuffer(0);
  private pending: { resolve(folded: Folded): void; reject(error: Error): void } | null = null;

  constructor() {
    // The process's own flags, such as --input-type, can stop a thread from starting.
    const options = { resourceLimits: HEAP, execArgv: [] };
    this.worker = new Worker(createRequire(import.meta.url).resolve('#fold-worker'), options);
    this.worker.on('message', (reply: Reply) => this.receive(reply));
    this.worker.on('error', (error) => this.die(messageOf(error)));
    this.worker.on('exit', (code) => this.die(`it exited with status ${code}`));
  }

  fold(views: readonly ViewDefinition[], partition: PartitionId, { from, to, batches }: Chunk): Promise<Folded> {
    const { length } = batches;
    if (this.buffer.byteLength < length)
      this.buffer = new SharedArrayBuffer(Math.ceil(length / BUFFER_STEP) * BUFFER_STEP);
    const { buffer } = this;
    copyToShared(batches, Buffer.from(buffer), 0);
    return new Promise((resolve, reject) => {
      this.worker.postMessage({ views, partition, from, to, buffer, length } satisfies Task);
      this.pending = { resolve, reject };
      this.worker.ref();
    });
  }

  async stop(): Promise<void> {
    this.die('it was stopped');
    await this.worker.terminate();
  }

  private receive(reply: Reply): void {
    if (!this.isAlive) return;
    this.worker.unref();
    if ('folded' in reply) this.pending?.resolve(reply.folded);
    else this.pending?.reject(new SeamlineError(reply.code, reply.message));
    this.pending = null;
  }

  private die(cause: string): void {
    this.isAlive = false;
    this.pending?.reject(new SeamlineError('unavailable', `A fold's worker thread ended: ${cause}.`));
    this.pending = null;
  }
}
