import kafkajs, { type PartitionMetadata } from 'kafkajs';
import type { Column, Row } from '../../shared/api.js';
import { SeamlineError } from '../../shared/errors.js';
import type { Log, Outgoing, Producer } from '../../shared/ports/log.js';
import type { SinkWriter } from '../../shared/ports/sink.js';
import { BATCH_TARGET_BYTES, RecordBatchWriter } from '../../shared/records/batch-writer.js';
import type { Logger } from '../../shared/services.js';
import { openKafkaLog } from '../cluster/kafka/index.js';
import type { TopicTarget } from './targets.js';
import { liveKeys } from './topic-keys.js';

interface Opening {
  id: string;
  columns: readonly Column[];
  stamp: number;
  logger: Logger;
}

/** Kafka's own choice of a partition for a key. */
const partitionFor = kafkajs.Partitioners.DefaultPartitioner();

/** The producer's id is fixed, so opening it fences the former owner. Its progress is the last stamp. */
export async function openTopicWriter(
  target: TopicTarget,
  { id, columns, stamp, logger }: Opening,
): Promise<SinkWriter> {
  const { topic } = target;
  const log = await openKafkaLog(target, logger);
  try {
    await log.ensure(topic, { 'cleanup.policy': 'compact' });
    const producer = await log.producer(topic, id);
    if (Number(producer.progress) > stamp) {
      throw new SeamlineError('fenced', `A later owner has written to the topic "${topic}".`);
    }
    return new TopicWriter(log, producer, topic, await log.partitionCount(topic), columns);
  } catch (error) {
    await log.close();
    throw error;
  }
}

class TopicWriter implements SinkWriter {
  private readonly identity: string[];
  private readonly partitions: PartitionMetadata[];
  /** A key stays in its partition when partitions are added, or compaction would never remove its old value. */
  private readonly homes = new Map<string, number>();

  constructor(
    private readonly log: Log & { close(): Promise<void> },
    private readonly producer: Producer,
    private readonly topic: string,
    partitionCount: number,
    columns: readonly Column[],
  ) {
    this.identity = columns.filter(({ role }) => role !== 'measure').map(({ name }) => name);
    this.partitions = Array.from(
      { length: partitionCount },
      (_, partitionId) => ({ partitionId }) as PartitionMetadata,
    );
  }

  keyOf(row: Row): string {
    return JSON.stringify(Object.fromEntries(this.identity.map((name) => [name, row[name]])));
  }

  async heldKeys(): Promise<Set<string>> {
    const held = new Set<string>();
    for (const [partition, bounds] of (await this.log.bounds(this.topic)).entries()) {
      for (const key of await liveKeys(this.log, { topic: this.topic, partition }, bounds)) {
        held.add(key);
        if (this.partitionOf(key) !== partition) this.homes.set(key, partition);
      }
    }
    return held;
  }

  async write(rows: readonly Row[], gone: readonly string[], stamp: number): Promise<void> {
    const writers = new Map<number, RecordBatchWriter>();
    const batches: Outgoing[] = [];
    const now = Date.now();
    const add = (key: string, value: string | null): void => {
      const partition = this.partitionOf(key);
      const writer = writers.get(partition) ?? new RecordBatchWriter();
      writers.set(partition, writer);
      const bytes = Buffer.byteLength(key) + Buffer.byteLength(value ?? '');
      if (writer.count > 0 && writer.bytes + bytes > BATCH_TARGET_BYTES) {
        batches.push({ partition, batch: writer.finish() });
      }
      writer.add(key, value, now);
    };
    for (const row of rows) add(this.keyOf(row), JSON.stringify(row));
    for (const key of gone) add(key, null);
    for (const [partition, writer] of writers) batches.push({ partition, batch: writer.finish() });
    await this.producer.commit(batches, String(stamp));
  }

  async close(): Promise<void> {
    await this.producer.close();
    await this.log.close();
  }

  private partitionOf(key: string): number {
    const { topic, partitions } = this;
    return this.homes.get(key) ?? partitionFor({ topic, partitionMetadata: partitions, message: { key, value: null } });
  }
}
