import { setTimeout as sleep } from 'node:timers/promises';
import { RecordBatchWriter } from '../../dist/shared/records/batch-writer.js';
import { log, PARTITIONS } from './cluster.js';
import { sale } from './workloads.js';

export interface Sent {
  partition: number;
  /** The offset after its last record. */
  end: number;
  at: number;
}

const RECORDS_PER_SECOND = 10_000;
const BATCH_MS = 10;
const LINES = Array.from({ length: 10_007 }, (_, index) => sale(index));

/** 10,000 sales a second, a batch every 10 ms to each partition in turn. It never waits for a reply. */
export class Traffic implements AsyncDisposable {
  readonly sent: Sent[] = [];
  private readonly running: Promise<unknown>;
  private stopped = false;

  constructor(topic: string) {
    this.running = this.send(topic);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.stopped = true;
    await this.running;
  }

  private async send(topic: string): Promise<unknown> {
    const writer = new RecordBatchWriter();
    const writes: Promise<unknown>[] = [];
    const started = performance.now();
    for (let batches = 0, records = 0; !this.stopped; batches++) {
      await sleep(Math.max(0, started + batches * BATCH_MS - performance.now()));
      while (writer.count < (RECORDS_PER_SECOND * BATCH_MS) / 1000)
        writer.add(null, LINES[records++ % LINES.length]!, Date.now());
      const partition = batches % PARTITIONS;
      const at = performance.now();
      const write = log.append(topic, [{ partition, batch: writer.finish() }]);
      writes.push(write.then((ends) => this.sent.push({ partition, end: ends[partition]!, at })));
    }
    return Promise.all(writes);
  }
}
