import { sleep } from '../../../shared/async.js';
import type { Membership, TopicPartition } from '../../../shared/ports/log.js';
import type { Logger } from '../../../shared/services.js';
import type { Brokers } from './brokers.js';
import { CALL_MS, Deadline } from './deadline.js';
import { isRefusal, reasonOf } from './failures.js';
import type { Link } from './link.js';
import { byTopic, heartbeat, joinGroup, leaveGroup, offsetCommit, syncGroup, type Joined } from './requests.js';
import { dealShares, decodeShare, decodeSubscription, encodeShare, encodeSubscription } from './shares.js';
import type { Topics } from './topics.js';

export interface GroupOptions {
  groupId: string;
  sessionTimeoutMs: number;
  subscription: readonly string[];
  onShare(share: readonly TopicPartition[]): void;
  logger: Logger;
}

const HEARTBEAT_MS = 2000;
/** Heartbeats between commits, and between looks for added partitions. */
const BEATS_PER_CHORE = 2;
const RETRY_MS = 500;
const BRIEF_MS = 2000;

/**
 * A member of a classic consumer group that only holds a share: readers fetch by themselves, and nothing here reads or
 * resets an offset. It keeps its share through a rebalance or an outage, until it is given another.
 */
export class GroupMember implements Membership {
  private readonly leaving = new AbortController();
  private link: Link | null = null;
  private memberId = '';
  private generation = -1;
  private share: TopicPartition[] | null = null;
  /** What this member dealt out, if it leads the group. */
  private dealt = new Map<string, number>();
  private readonly uncommitted = new Map<string, TopicPartition & { offset: number }>();
  private lastHeardAt = performance.now();
  private failure: string | null = null;
  private left: Promise<void> | null = null;

  constructor(
    private readonly brokers: Brokers,
    private readonly topics: Topics,
    private readonly options: GroupOptions,
  ) {
    void this.run();
  }

  commit({ topic, partition }: TopicPartition, offset: number): void {
    this.uncommitted.set(`${partition}:${topic}`, { topic, partition, offset });
  }

  problem(): string | null {
    // A rebalance may wait a whole session for a member that died.
    if (performance.now() - this.lastHeardAt < this.options.sessionTimeoutMs + 5 * HEARTBEAT_MS) return null;
    return `This process is out of its Kafka consumer group: ${this.failure ?? 'the group is still rebalancing'}.`;
  }

  leave(): Promise<void> {
    return (this.left ??= this.sayGoodbye());
  }

  private async run(): Promise<void> {
    const { signal } = this.leaving;
    const { groupId, logger } = this.options;
    while (!signal.aborted) {
      try {
        this.link ??= this.brokers.links.dedicated(await this.brokers.coordinator('group', groupId, new Deadline()));
        if (signal.aborted) break;
        await this.join(this.link);
        await this.stay(this.link);
      } catch (error) {
        if (signal.aborted) break;
        if (isRefusal(error, 'MEMBER_ID_REQUIRED') && 'memberId' in error) this.memberId = String(error.memberId);
        else if (isRefusal(error, 'UNKNOWN_MEMBER_ID')) this.memberId = '';
        else if (!isRefusal(error, 'REBALANCE_IN_PROGRESS', 'ILLEGAL_GENERATION')) {
          const reason = reasonOf(error);
          if (this.failure === null) logger.warn({ group: groupId, reason }, 'Cannot reach the Kafka consumer group');
          this.failure = reason;
          this.link?.end();
          this.link = null;
          await sleep(RETRY_MS, signal);
        }
      }
    }
    this.link?.end();
  }

  private async join(link: Link): Promise<void> {
    const { groupId, sessionTimeoutMs, subscription, onShare } = this.options;
    const request = joinGroup({
      groupId,
      memberId: this.memberId,
      sessionTimeout: sessionTimeoutMs,
      rebalanceTimeout: sessionTimeoutMs,
      protocolType: 'consumer',
      groupProtocols: [{ name: 'seamline', metadata: encodeSubscription(subscription) }],
    });
    const joined = await link.send(request, new Deadline(sessionTimeoutMs + CALL_MS));
    const { memberId, generationId } = joined;
    this.memberId = memberId;
    this.generation = generationId;
    const sync = syncGroup({ groupId, memberId, generationId, groupAssignment: await this.deal(joined) });
    const share = decodeShare((await link.send(sync, new Deadline(sessionTimeoutMs + CALL_MS))).memberAssignment);
    this.lastHeardAt = performance.now();
    this.failure = null;
    if (this.leaving.signal.aborted || JSON.stringify(share) === JSON.stringify(this.share)) return;
    this.share = share;
    onShare(share);
  }

  /** Only the leader is told the members, so the others deal nothing. */
  private async deal({ members }: Joined): Promise<{ memberId: string; memberAssignment: Buffer }[]> {
    const wanted = new Map(members.map((member) => [member.memberId, decodeSubscription(member.memberMetadata)]));
    const topics = new Set([...wanted.values()].flat());
    for (const topic of topics) this.brokers.forget(topic);
    this.dealt = await this.countPartitions(topics, new Deadline());
    const shares = dealShares(wanted, this.dealt);
    return Array.from(shares, ([memberId, share]) => ({ memberId, memberAssignment: encodeShare(share) }));
  }

  /** A topic that is missing or forbidden is still dealt out, so that some reader says what is wrong. */
  private async countPartitions(topics: Iterable<string>, deadline: Deadline): Promise<Map<string, number>> {
    const counts = new Map<string, number>();
    for (const topic of topics) {
      const count = await this.topics.countOrNull(topic, deadline).catch(() => null);
      counts.set(topic, count ?? this.dealt.get(topic) ?? 1);
    }
    return counts;
  }

  /** Returns, or throws, when it is time to join again. The leader's joining starts a rebalance. */
  private async stay(link: Link): Promise<void> {
    const { groupId } = this.options;
    for (let beat = 1; ; beat++) {
      await sleep(Math.min(HEARTBEAT_MS, this.options.sessionTimeoutMs / 3), this.leaving.signal);
      const request = heartbeat({ groupId, memberId: this.memberId, groupGenerationId: this.generation });
      await link.send(request, new Deadline());
      this.lastHeardAt = performance.now();
      if (beat % BEATS_PER_CHORE !== 0) continue;
      await this.sendOffsets(link, new Deadline());
      const counts = await this.countPartitions(this.dealt.keys(), new Deadline(BRIEF_MS));
      if ([...counts].some(([topic, count]) => count !== this.dealt.get(topic))) return;
    }
  }

  private async sendOffsets(link: Link, deadline: Deadline): Promise<void> {
    const offsets = (this.share ?? []).flatMap((at) => this.uncommitted.get(`${at.partition}:${at.topic}`) ?? []);
    this.uncommitted.clear();
    if (offsets.length === 0) return;
    const { groupId, logger } = this.options;
    const topics = byTopic(offsets, ({ partition, offset }) => ({ partition, offset: String(offset) }));
    const request = offsetCommit({ groupId, memberId: this.memberId, groupGenerationId: this.generation, topics });
    await link.send(request, deadline).catch((error: unknown) => {
      logger.debug({ reason: reasonOf(error) }, 'Offsets were not committed to Kafka');
    });
  }

  private async sayGoodbye(): Promise<void> {
    const { link, memberId } = this;
    this.leaving.abort();
    // It may be waiting in a rebalance, so the goodbye goes by another.
    link?.end();
    if (!link || memberId === '') return;
    const { groupId, logger } = this.options;
    const deadline = new Deadline(BRIEF_MS);
    try {
      await this.brokers.links.borrow(link.address, deadline, async (other) => {
        await this.sendOffsets(other, deadline);
        await other.send(leaveGroup({ groupId, memberId }), deadline);
      });
    } catch (error) {
      logger.debug({ reason: reasonOf(error) }, 'Left the Kafka consumer group without telling it');
    }
  }
}
