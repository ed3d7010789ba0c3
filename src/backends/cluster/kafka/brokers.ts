import { sleep } from '../../../shared/async.js';
import { messageOf } from '../../../shared/errors.js';
import type { TopicPartition } from '../../../shared/ports/log.js';
import type { KafkaSettings } from '../settings.js';
import { Deadline } from './deadline.js';
import { isRefusal, MissingTopic, NoAnswer, Unreachable } from './failures.js';
import { errorFromCode, type Address, type Exchange } from './kafkajs-internals.js';
import { addressText, type Link } from './link.js';
import { Links } from './links.js';
import { findCoordinator, metadata, type Metadata } from './requests.js';

const METADATA_MAX_AGE_MS = 2500;
/** How long one broker may stay silent before the next is asked. */
const ANY_BROKER_MS = 4000;
/** A new topic takes a moment to be known to every broker. */
const NEW_TOPIC_MS = 1000;
const MAX_BACKOFF_MS = 250;
const COORDINATOR_TYPES = { group: 0, transaction: 1 };

/** Finds the broker for a request. */
export class Brokers {
  readonly links: Links;
  private readonly seeds: Address[];
  /** In the order in which to try them. */
  private known: Address[];
  private readonly described = new Map<string, { at: number; answer: Promise<Metadata> }>();

  constructor(settings: KafkaSettings) {
    this.links = new Links(settings);
    this.known = this.seeds = settings.brokers.map(parseAddress);
  }

  send<Response>(to: Address, exchange: Exchange<Response>, deadline: Deadline): Promise<Response> {
    return this.links.borrow(to, deadline, (link) => link.send(exchange, deadline));
  }

  async withAny<T>(deadline: Deadline, work: (link: Link, deadline: Deadline) => Promise<T>): Promise<T> {
    const silences: string[] = [];
    const candidates = this.known;
    for (const address of candidates) {
      const attempt = address === candidates.at(-1) ? deadline : deadline.atMost(ANY_BROKER_MS);
      try {
        return await this.links.borrow(address, attempt, (link) => work(link, attempt));
      } catch (error) {
        if (!(error instanceof NoAnswer)) throw error;
        silences.push(messageOf(error));
        this.known = [...this.known.filter((other) => other !== address), address];
        if (deadline.leftMs === 0) break;
      }
    }
    throw new Unreachable(silences.join('; '));
  }

  /** As of a moment ago. Callers at the same time share one request. */
  describe(topic: string, deadline: Deadline): Promise<Metadata> {
    const cached = this.described.get(topic);
    if (cached && performance.now() - cached.at < METADATA_MAX_AGE_MS) return cached.answer;
    const answer = this.withAny(deadline, (link, attempt) => link.send(metadata(topic), attempt));
    this.described.set(topic, { at: performance.now(), answer });
    answer.then(
      ({ brokers }) => this.learn(brokers),
      () => this.forget(topic),
    );
    return answer;
  }

  forget(topic: string): void {
    this.described.delete(topic);
  }

  /** Indexed by partition. Null where there is no leader just now. */
  async leaders(topic: string, deadline: Deadline): Promise<(Address | null)[]> {
    const { brokers, topicMetadata } = await this.describe(topic, deadline);
    const { topicErrorCode, partitionMetadata } = topicMetadata[0]!;
    if (topicErrorCode !== 0) {
      this.forget(topic);
      const refusal = errorFromCode(topicErrorCode);
      throw isRefusal(refusal, 'UNKNOWN_TOPIC_OR_PARTITION') ? new MissingTopic(topic) : refusal;
    }
    return partitionMetadata
      .toSorted((left, right) => left.partitionId - right.partitionId)
      .map(({ leader }) => brokers.find(({ nodeId }) => nodeId === leader) ?? null);
  }

  async leader({ topic, partition }: TopicPartition, deadline: Deadline): Promise<Address> {
    const leader = (await this.leaders(topic, deadline))[partition];
    if (leader === undefined) throw new MissingTopic(topic, partition);
    return requireLeader(leader, partition);
  }

  async coordinator(type: keyof typeof COORDINATOR_TYPES, id: string, deadline: Deadline): Promise<Address> {
    const request = findCoordinator({ groupId: id, coordinatorType: COORDINATOR_TYPES[type] });
    return (await this.withAny(deadline, (link, attempt) => link.send(request, attempt))).coordinator;
  }

  /** Repeats `work`, which must be safe to repeat, while its failure may pass, looking `topic` up afresh each time. */
  async retry<T>(topic: string | null, deadline: Deadline, work: () => Promise<T>): Promise<T> {
    const newTopic = new Deadline(NEW_TOPIC_MS);
    for (let backoffMs = 2; ; backoffMs = Math.min(2 * backoffMs, MAX_BACKOFF_MS)) {
      try {
        return await work();
      } catch (error) {
        if (topic !== null) this.forget(topic);
        const passing = error instanceof MissingTopic ? newTopic.leftMs > 0 : mayPass(error);
        if (!passing || deadline.leftMs < 2 * MAX_BACKOFF_MS) throw error;
        await sleep(backoffMs);
      }
    }
  }

  private learn(brokers: Address[]): void {
    const current = new Map([...this.seeds, ...brokers].map((address) => [addressText(address), address]));
    const kept = this.known.filter((address) => current.delete(addressText(address)));
    this.known = [...kept, ...current.values()];
  }
}

export function requireLeader(leader: Address | null, partition: number): Address {
  if (leader === null) throw new NoAnswer(`partition ${partition} has no leader`);
  return leader;
}

function mayPass(error: unknown): boolean {
  if (!isRefusal(error)) return error instanceof NoAnswer;
  return error.type === 'CONCURRENT_TRANSACTIONS' || (error.retriable && error.type !== 'CORRUPT_MESSAGE');
}

function parseAddress(text: string): Address {
  const colon = text.lastIndexOf(':');
  return { host: text.slice(0, colon).replace(/^\[|\]$/g, ''), port: Number(text.slice(colon + 1)) };
}
