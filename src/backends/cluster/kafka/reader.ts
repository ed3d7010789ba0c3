import type { Fetched, LogReader, TopicPartition } from '../../../shared/ports/log.js';
import { fetchBatches } from './batch-requests.js';
import type { Brokers } from './brokers.js';
import { committedChunk } from './committed.js';
import { CALL_MS, Deadline } from './deadline.js';
import { explain, isRefusal } from './failures.js';
import type { Link } from './link.js';
import { READ_COMMITTED } from './requests.js';

/** Has a link of its own, so that its long poll delays nothing else. */
export class KafkaReader implements LogReader {
  private link: Link | null = null;
  private closed = false;

  constructor(
    private readonly brokers: Brokers,
    private readonly at: TopicPartition,
  ) {}

  async fetch(from: number, options: { maxBytes: number; waitMs: number }): Promise<Fetched> {
    const deadline = new Deadline(options.waitMs + CALL_MS);
    try {
      // A link that ended between two fetches fails this one: the broker may have restarted with another log.
      this.link ??= this.brokers.links.dedicated(await this.brokers.leader(this.at, deadline));
      if (this.closed) this.link.end();
      const request = fetchBatches(this.at, from, { ...options, isolation: READ_COMMITTED });
      const { batches, aborted, lastStableOffset } = await this.link.send(request, deadline);
      const chunk = committedChunk(from, batches, aborted);
      return chunk ? { kind: 'chunk', chunk, logEnd: Math.max(lastStableOffset, chunk.to) } : { kind: 'idle' };
    } catch (error) {
      if (this.closed) return { kind: 'idle' };
      if (isRefusal(error, 'OFFSET_OUT_OF_RANGE')) return { kind: 'out_of_range' };
      this.link?.end();
      this.link = null;
      this.brokers.forget(this.at.topic);
      throw explain(`read partition ${this.at.partition} of "${this.at.topic}"`, error);
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    this.link?.end();
  }
}
