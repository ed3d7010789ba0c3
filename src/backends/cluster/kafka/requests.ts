/** The requests that kafkajs encodes and decodes unaided. Kafka accepts these versions from 2.4 to 4. */
import type { TopicPartition } from '../../../shared/ports/log.js';
import { stockExchange, type Address, type Exchange } from './kafkajs-internals.js';

export const READ_UNCOMMITTED = 0;
export const READ_COMMITTED = 1;
export type Isolation = typeof READ_UNCOMMITTED | typeof READ_COMMITTED;

export interface ProducerIdentity {
  producerId: string;
  producerEpoch: number;
}

export interface Metadata {
  brokers: (Address & { nodeId: number })[];
  controllerId: number;
  topicMetadata: { topicErrorCode: number; partitionMetadata: { partitionId: number; leader: number }[] }[];
}

export interface Joined {
  generationId: number;
  leaderId: string;
  memberId: string;
  members: { memberId: string; memberMetadata: Buffer }[];
}

type Member = { groupId: string; memberId: string };
type Transaction = ProducerIdentity & { transactionalId: string };
type ByTopic<Partition> = { topics: { topic: string; partitions: Partition[] }[] };

/** The nesting in which requests list partitions. */
export function byTopic<Item extends TopicPartition, Partition>(
  items: readonly Item[],
  partitionOf: (item: Item) => Partition,
): ByTopic<Partition>['topics'] {
  return [...new Set(items.map(({ topic }) => topic))].map((topic) => ({
    topic,
    partitions: items.filter((item) => item.topic === topic).map(partitionOf),
  }));
}

const request =
  <Fields extends object, Response = unknown>(api: string, version: number) =>
  (fields: Fields): Exchange<Response> =>
    stockExchange(api, version, fields);

/** Leaves the response's error codes to the caller. */
function unchecked<Response>(exchange: Exchange<Response>): Exchange<Response> {
  return { ...exchange, response: { ...exchange.response, parse: async (decoded) => decoded } };
}

/** Unchecked, since one partition without a leader must not hide the others. */
export const metadata = (topic: string): Exchange<Metadata> =>
  unchecked(stockExchange('Metadata', 6, { topics: [topic], allowAutoTopicCreation: false }));

export const createTopic = (
  topic: {
    topic: string;
    numPartitions: number;
    replicationFactor: number;
    configEntries: { name: string; value: string }[];
  },
  timeout: number,
): Exchange<{ topicErrors: { errorCode: number; errorMessage: string | null }[] }> =>
  unchecked(stockExchange('CreateTopics', 3, { topics: [topic], timeout }));

export const listOffsets = request<
  ByTopic<{ partition: number; timestamp: number }> & { isolationLevel: Isolation },
  { responses: { partitions: { partition: number; offset: string }[] }[] }
>('ListOffsets', 3);

export const findCoordinator = request<{ groupId: string; coordinatorType: number }, { coordinator: Address }>(
  'GroupCoordinator',
  2,
);

export const initProducerId = request<{ transactionalId: string | null; transactionTimeout: number }, ProducerIdentity>(
  'InitProducerId',
  1,
);
export const addPartitionsToTxn = request<Transaction & ByTopic<number>>('AddPartitionsToTxn', 1);
export const endTxn = request<Transaction & { transactionResult: boolean }>('EndTxn', 1);

export const joinGroup = request<
  Member & {
    sessionTimeout: number;
    rebalanceTimeout: number;
    protocolType: 'consumer';
    groupProtocols: { name: string; metadata: Buffer }[];
  },
  Joined
>('JoinGroup', 5);
export const syncGroup = request<
  Member & { generationId: number; groupAssignment: { memberId: string; memberAssignment: Buffer }[] },
  { memberAssignment: Buffer }
>('SyncGroup', 3);
export const heartbeat = request<Member & { groupGenerationId: number }>('Heartbeat', 3);
export const leaveGroup = request<Member>('LeaveGroup', 2);
export const offsetCommit = request<
  Member & { groupGenerationId: number } & ByTopic<{ partition: number; offset: string }>
>('OffsetCommit', 5);
