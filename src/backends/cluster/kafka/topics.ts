import { sleep } from '../../../shared/async.js';
import { LIMITS } from '../../../shared/limits.js';
import type { LogBounds, TopicPartition } from '../../../shared/ports/log.js';
import type { KafkaSettings } from '../settings.js';
import { requireLeader, type Brokers } from './brokers.js';
import type { Deadline } from './deadline.js';
import { isRefusal, MissingTopic, NoAnswer } from './failures.js';
import { errorFromCode, type Address } from './kafkajs-internals.js';
import { createTopic, listOffsets, READ_COMMITTED, READ_UNCOMMITTED } from './requests.js';

export interface TopicShape {
  partitions: number;
  config: Record<string, string | number>;
}

/** Room for the largest record with a key as large, at the end of a full batch. */
const MAX_BATCH_BYTES = 4 * LIMITS.recordBytes;
const BROKER_DEFAULT = -1;
const EDGES = {
  start: { timestamp: -2, isolationLevel: READ_COMMITTED },
  stable: { timestamp: -1, isolationLevel: READ_COMMITTED },
  highWatermark: { timestamp: -1, isolationLevel: READ_UNCOMMITTED },
} as const;
type Edge = keyof typeof EDGES;

export class Topics {
  constructor(
    private readonly brokers: Brokers,
    private readonly settings: KafkaSettings,
  ) {}

  /** Looks first, so that a topic that exists needs no right to create one. */
  async ensure(topic: string, shape: TopicShape, deadline: Deadline): Promise<void> {
    if ((await this.countOrNull(topic, deadline)) !== null) return;
    await this.brokers.retry(topic, deadline, () => this.create(topic, shape, deadline));
    while ((await this.countOrNull(topic, deadline)) === null && deadline.leftMs > 0) await sleep(20);
    // Only a leader that is ready answers this.
    await this.bounds(topic, deadline);
  }

  async count(topic: string, deadline: Deadline): Promise<number> {
    return (await this.brokers.retry(topic, deadline, () => this.brokers.leaders(topic, deadline))).length;
  }

  /** Null at once if the topic is missing. */
  countOrNull(topic: string, deadline: Deadline): Promise<number | null> {
    return this.brokers.retry(topic, deadline, async () => {
      try {
        return (await this.brokers.leaders(topic, deadline)).length;
      } catch (error) {
        if (error instanceof MissingTopic) return null;
        throw error;
      }
    });
  }

  bounds(topic: string, deadline: Deadline, end: Edge = 'stable'): Promise<LogBounds[]> {
    this.brokers.forget(topic);
    return this.brokers.retry(topic, deadline, async () => {
      const led = new Map<Address, number[]>();
      for (const [partition, found] of (await this.brokers.leaders(topic, deadline)).entries()) {
        const leader = requireLeader(found, partition);
        led.set(leader, [...(led.get(leader) ?? []), partition]);
      }
      const bounds: LogBounds[] = [];
      const ask = async ([leader, partitions]: [Address, number[]]): Promise<void> => {
        // In this order, so that no start is past its end.
        const starts = await this.list(leader, topic, partitions, 'start', deadline);
        const ends = await this.list(leader, topic, partitions, end, deadline);
        for (const [partition, start] of starts) bounds[partition] = { start, end: ends.get(partition)! };
      };
      await Promise.all(Array.from(led, ask));
      return bounds;
    });
  }

  offset(at: TopicPartition, edge: Edge, deadline: Deadline): Promise<number> {
    return this.brokers.retry(at.topic, deadline, async () => {
      const leader = await this.brokers.leader(at, deadline);
      return (await this.list(leader, at.topic, [at.partition], edge, deadline)).get(at.partition)!;
    });
  }

  private async list(
    leader: Address,
    topic: string,
    partitions: number[],
    edge: Edge,
    deadline: Deadline,
  ): Promise<Map<number, number>> {
    const { timestamp, isolationLevel } = EDGES[edge];
    const topics = [{ topic, partitions: partitions.map((partition) => ({ partition, timestamp })) }];
    const { responses } = await this.brokers.send(leader, listOffsets({ isolationLevel, topics }), deadline);
    return new Map(responses[0]!.partitions.map(({ partition, offset }) => [partition, Number(offset)]));
  }

  private async create(topic: string, shape: TopicShape, deadline: Deadline): Promise<void> {
    const { replication } = this.settings;
    const config = {
      'max.message.bytes': MAX_BATCH_BYTES,
      // Otherwise a write could be acknowledged by one replica alone, and lost with it.
      ...(replication !== null && replication >= 3 && { 'min.insync.replicas': 2 }),
      ...shape.config,
    };
    const request = createTopic(
      {
        topic,
        numPartitions: shape.partitions,
        replicationFactor: replication ?? BROKER_DEFAULT,
        configEntries: Object.entries(config).map(([name, value]) => ({ name, value: String(value) })),
      },
      deadline.leftMs,
    );
    const { brokers, controllerId } = await this.brokers.describe(topic, deadline);
    const controller = brokers.find(({ nodeId }) => nodeId === controllerId);
    if (!controller) throw new NoAnswer('the cluster has no controller');
    const { errorCode, errorMessage } = (await this.brokers.send(controller, request, deadline)).topicErrors[0]!;
    if (errorCode === 0) return;
    const refusal = errorFromCode(errorCode);
    if (isRefusal(refusal, 'TOPIC_ALREADY_EXISTS')) return;
    throw Object.assign(refusal, errorMessage && { message: errorMessage });
  }
}
