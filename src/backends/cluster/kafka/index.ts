import { SeamlineError } from '../../../shared/errors.js';
import type { Log } from '../../../shared/ports/log.js';
import type { Logger } from '../../../shared/services.js';
import type { ClusterSettings, KafkaSettings } from '../settings.js';
import { Appender } from './appender.js';
import { Brokers } from './brokers.js';
import { Deadline } from './deadline.js';
import { explained, reasonOf } from './failures.js';
import { GroupMember } from './membership.js';
import { Producers } from './producers.js';
import { KafkaReader } from './reader.js';
import { Topics } from './topics.js';

export interface KafkaLog extends Log {
  /** `config` applies only if the topic has to be created. */
  ensure(topic: string, config?: Record<string, string>): Promise<void>;
  close(): Promise<void>;
}

/** Fails with `unavailable` unless a broker answers. */
export async function openKafkaLog(
  { namespace, kafka }: Pick<ClusterSettings, 'namespace' | 'kafka'>,
  logger: Logger,
): Promise<KafkaLog> {
  const brokers = await connect(kafka);
  const topics = new Topics(brokers, kafka);
  const appender = new Appender(brokers, namespace);
  const producers = new Producers(brokers, topics, namespace);
  const members = new Set<GroupMember>();
  return {
    ensure(topic, config = {}) {
      brokers.forget(topic);
      const shape = { partitions: kafka.partitions, config };
      return explained(`create the topic "${topic}"`, topics.ensure(topic, shape, new Deadline()));
    },
    partitionCount: (topic) => explained(`describe "${topic}"`, topics.count(topic, new Deadline())),
    bounds(topic, options) {
      const end = options?.uncommitted ? 'highWatermark' : 'stable';
      return explained(`give the offsets of "${topic}"`, topics.bounds(topic, new Deadline(), end));
    },
    async join(subscription, onShare) {
      const options = { groupId: namespace, sessionTimeoutMs: kafka.sessionTimeoutMs, subscription, onShare, logger };
      const member = new GroupMember(brokers, topics, options);
      members.add(member);
      return member;
    },
    reader: (at) => new KafkaReader(brokers, at),
    append: (topic, batches) => explained(`write to "${topic}"`, appender.append(topic, batches)),
    producer: (topic, id, options) =>
      explained(`open a producer for "${topic}"`, producers.open(topic, id, options?.keepMs ?? null)),
    async close() {
      await Promise.all(Array.from(members, (member) => member.leave()));
      brokers.links.close();
    },
  };
}

async function connect(settings: KafkaSettings): Promise<Brokers> {
  const brokers = new Brokers(settings);
  try {
    await brokers.withAny(new Deadline(), (link, deadline) => link.open(deadline));
    return brokers;
  } catch (error) {
    brokers.links.close();
    const reason = reasonOf(error);
    const suspects = /SASL/.test(reason)
      ? 'KAFKA_USERNAME, KAFKA_PASSWORD and KAFKA_SASL_MECHANISM'
      : 'that it is running, and KAFKA_BROKERS and KAFKA_TLS';
    throw new SeamlineError('unavailable', `Cannot connect to Kafka (${reason}). Check ${suspects}.`, { cause: error });
  }
}
