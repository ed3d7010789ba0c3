import type { Fetched, LogReader, TopicPartition } from '../../../shared/ports/log.js';
import { fetchBatches } from './batch-requests.js';
import type { Brokers } from './brokers.js';
import { committedChunk } from './committed.js';
import { CALL_MS, Deadline } from './deadline.js';
import { explain, isRefusal } from './failures.js';
import type { Link } from './link.js';
import { READ_COMMITTED } from './requests.js';
import { describeTopicId, FETCH_BY_ID, fetchBatchesById } from './topic-id-requests.js';

/** Has a link of its own, so that its long poll delays nothing else. */
export class KafkaReader implements LogReader {
  private link: Link | null = null;
  private found: { topicId: string | null } | null = null;
  private closed = false;

  constructor(
    private readonly brokers: Brokers,
    private readonly at: TopicPartition,
  ) {}

  async topicId(): Promise<string | null> {
    try {
      return (await this.open(new Deadline())).topicId;
    } catch (error) {
      throw this.failed(error);
    }
  }

  async fetch(from: number, { maxBytes, waitMs }: { maxBytes: number; waitMs: number }): Promise<Fetched> {
    const deadline = new Deadline(waitMs + CALL_MS);
    try {
      const { link, topicId } = await this.open(deadline);
      const options = { maxBytes, waitMs, isolation: READ_COMMITTED } as const;
      const request =
        topicId === null
          ? fetchBatches(this.at, from, options)
          : fetchBatchesById({ topicId, partition: this.at.partition }, from, options);
      const { batches, aborted, lastStableOffset } = await link.send(request, deadline);
      const chunk = committedChunk(from, batches, aborted);
      return chunk ? { kind: 'chunk', chunk, logEnd: Math.max(lastStableOffset, chunk.to) } : { kind: 'idle' };
    } catch (error) {
      if (this.closed) return { kind: 'idle' };
      if (isRefusal(error, 'OFFSET_OUT_OF_RANGE')) return { kind: 'out_of_range' };
      throw this.failed(error);
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    this.link?.end();
  }

  private async open(deadline: Deadline): Promise<{ link: Link; topicId: string | null }> {
    // A link that ended between two fetches fails this one: the broker may have restarted with another log.
    const link = (this.link ??= this.brokers.links.dedicated(await this.brokers.leader(this.at, deadline)));
    if (this.closed) link.end();
    if (this.found === null) {
      await link.open(deadline);
      const hasIds = link.supports(FETCH_BY_ID);
      this.found = { topicId: hasIds ? await link.send(describeTopicId(this.at.topic), deadline) : null };
    }
    return { link, topicId: this.found.topicId };
  }

  private failed(error: unknown): Error {
    this.link?.end();
    this.link = null;
    this.brokers.forget(this.at.topic);
    return explain(`read partition ${this.at.partition} of "${this.at.topic}"`, error);
  }
}
