import { inParallel } from '../../../shared/async.js';
import type { Appended, Outgoing, TopicPartition } from '../../../shared/ports/log.js';
import { BATCH_ATTRIBUTE, BATCH_FIELD, stampBatchCrc } from '../../../shared/records/batch-headers.js';
import { produceBatch } from './batch-requests.js';
import type { Brokers } from './brokers.js';
import type { Deadline } from './deadline.js';
import type { ProducerIdentity } from './requests.js';

/** One partition's batches, in order. */
export interface Lane extends TopicPartition {
  batches: Buffer[];
}

const PARTITIONS_AT_ONCE = 8;
const SEQUENCES = 2 ** 31;

export function lanesOf(topic: string, outgoing: readonly Outgoing[]): Lane[] {
  const lanes = new Map<number, Lane>();
  for (const { partition, batch } of outgoing) {
    if (batch.readInt32BE(BATCH_FIELD.recordCount) === 0) continue;
    const lane = lanes.get(partition) ?? { topic, partition, batches: [] };
    lanes.set(partition, lane);
    lane.batches.push(batch);
  }
  return [...lanes.values()];
}

export function appendedTo(topic: string, ends: ReadonlyMap<Lane, number>): Appended {
  const written = [...ends].filter(([lane]) => lane.topic === topic);
  return Object.fromEntries(written.map(([lane, end]) => [lane.partition, end]));
}

/**
 * Writes under one producer id. A batch keeps its partition and sequence number through every retry, so the broker
 * stores it once. After a failure the next number is unknown, and the sender must not be used again.
 */
export class Sender {
  private readonly sequences = new Map<string, number>();

  constructor(
    private readonly brokers: Brokers,
    private readonly identity: ProducerIdentity,
    private readonly transactionalId: string | null,
  ) {}

  /** Gives the offset after each lane's last record. Fails only once nothing is in flight. */
  async send(lanes: readonly Lane[], deadline: Deadline): Promise<Map<Lane, number>> {
    const ends = new Map<Lane, number>();
    const failures: unknown[] = [];
    await inParallel(lanes, PARTITIONS_AT_ONCE, async (lane) => {
      try {
        for (const batch of lane.batches) {
          if (failures.length === 0) ends.set(lane, await this.sendBatch(lane, batch, deadline));
        }
      } catch (error) {
        failures.push(error);
      }
    });
    if (failures.length > 0) throw failures[0];
    return ends;
  }

  private async sendBatch(at: TopicPartition, batch: Buffer, deadline: Deadline): Promise<number> {
    const { brokers, transactionalId } = this;
    const key = `${at.partition}:${at.topic}`;
    const sequence = this.sequences.get(key) ?? 0;
    const count = batch.readInt32BE(BATCH_FIELD.recordCount);
    this.sequences.set(key, (sequence + count) % SEQUENCES);
    this.stamp(batch, sequence);
    const { topics } = await brokers.retry(at.topic, deadline, async () => {
      const request = produceBatch(at, batch, { transactionalId, timeoutMs: deadline.leftMs });
      return brokers.send(await brokers.leader(at, deadline), request, deadline);
    });
    return Number(topics[0]!.partitions[0]!.baseOffset) + count;
  }

  private stamp(batch: Buffer, sequence: number): void {
    const { transactional } = BATCH_ATTRIBUTE;
    const attributes = batch.readInt16BE(BATCH_FIELD.attributes) & ~transactional;
    batch.writeInt16BE(this.transactionalId === null ? attributes : attributes | transactional, BATCH_FIELD.attributes);
    batch.writeBigInt64BE(BigInt(this.identity.producerId), BATCH_FIELD.producerId);
    batch.writeInt16BE(this.identity.producerEpoch, BATCH_FIELD.producerEpoch);
    batch.writeInt32BE(sequence, BATCH_FIELD.baseSequence);
    stampBatchCrc(batch);
  }
}
