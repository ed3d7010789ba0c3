import { randomInt } from 'node:crypto';
import type { Outgoing } from '../../shared/ports/log.js';
import { BATCH_TARGET_BYTES, RecordBatchWriter } from '../../shared/records/batch-writer.js';
import { partitionOfKey } from './murmur2.js';

/** Fewer bytes than this are not worth a batch of their own. */
const SHORTEST_RUN_BYTES = 32 * 1024;

let turn = randomInt(2 ** 20);

/**
 * Shares records among a topic's partitions, one write at a time. Those without a key go in runs to rising partitions,
 * so that within a write, `first` and `last` break ties in the order given.
 */
export class Batcher {
  private readonly writers: (RecordBatchWriter | undefined)[] = [];
  private batches: Outgoing[] = [];
  private timestamp = 0;
  private runBytes = 0;
  private runLeft = 0;
  private runPartition = 0;

  constructor(private readonly partitions: number) {}

  /** Begins a write whose values take about `expectedBytes`. */
  begin(expectedBytes: number): void {
    const runs = Math.max(1, Math.min(this.partitions, Math.floor(expectedBytes / SHORTEST_RUN_BYTES)));
    this.runLeft = this.runBytes = Math.ceil(expectedBytes / runs);
    this.runPartition = turn++ % (this.partitions - runs + 1);
    this.timestamp = Date.now();
  }

  add(key: Uint8Array | null, source: Buffer, start: number, end: number): void {
    const partition = key ? partitionOfKey(key, this.partitions) : this.keylessPartition(end - start);
    const writer = (this.writers[partition] ??= new RecordBatchWriter());
    if (writer.count > 0 && writer.bytes + (key?.length ?? 0) + end - start > BATCH_TARGET_BYTES) {
      this.batches.push({ partition, batch: writer.finish() });
    }
    writer.addRange(key, source, start, end, this.timestamp);
  }

  finish(): Outgoing[] {
    const { batches } = this;
    this.writers.forEach((writer, partition) => {
      if (writer && writer.count > 0) batches.push({ partition, batch: writer.finish() });
    });
    this.batches = [];
    return batches;
  }

  private keylessPartition(bytes: number): number {
    if (this.runLeft <= 0 && this.runPartition < this.partitions - 1) {
      this.runPartition++;
      this.runLeft = this.runBytes;
    }
    this.runLeft -= bytes;
    return this.runPartition;
  }
}
