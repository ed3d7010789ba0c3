/** Kafka's consumer protocol, version 0, which lag tools read too. */
import type { TopicPartition } from '../../../shared/ports/log.js';
import { Decoder, Encoder } from './kafkajs-internals.js';
import { byTopic } from './requests.js';

const NO_USER_DATA = Buffer.alloc(0);

/** version [topic] user_data */
export function encodeSubscription(topics: readonly string[]): Buffer {
  return new Encoder().writeInt16(0).writeArray(topics).writeBytes(NO_USER_DATA).buffer;
}

export function decodeSubscription(bytes: Buffer): string[] {
  const decoder = new Decoder(bytes);
  decoder.readInt16();
  return decoder.readArray(() => decoder.readString());
}

/** version [topic [partition]] user_data */
export function encodeShare(share: readonly TopicPartition[]): Buffer {
  const topics = byTopic(share, ({ partition }) => partition).map(({ topic, partitions }) =>
    new Encoder().writeString(topic).writeArray(partitions),
  );
  return new Encoder().writeInt16(0).writeArray(topics).writeBytes(NO_USER_DATA).buffer;
}

export function decodeShare(bytes: Buffer): TopicPartition[] {
  if (bytes.length === 0) return [];
  const decoder = new Decoder(bytes);
  decoder.readInt16();
  const topics = decoder.readArray(() => {
    const topic = decoder.readString();
    return decoder.readArray(() => ({ topic, partition: decoder.readInt32() }));
  });
  return topics.flat();
}

/** Deals each topic's partitions in turn to the members that want it, which need not be all of them. */
export function dealShares(
  subscriptions: ReadonlyMap<string, readonly string[]>,
  partitionCounts: ReadonlyMap<string, number>,
): Map<string, TopicPartition[]> {
  const members = [...subscriptions.keys()].toSorted();
  const shares = new Map(members.map((member) => [member, [] as TopicPartition[]]));
  for (const topic of [...partitionCounts.keys()].toSorted()) {
    const takers = members
      .filter((member) => subscriptions.get(member)!.includes(topic))
      .map((member) => shares.get(member)!)
      .toSorted((left, right) => left.length - right.length);
    for (let partition = 0; partition < partitionCounts.get(topic)!; partition++) {
      takers[partition % takers.length]?.push({ topic, partition });
    }
  }
  return shares;
}
