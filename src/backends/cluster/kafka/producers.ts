import { createHash } from 'node:crypto';
import { SeamlineError } from '../../../shared/errors.js';
import type { Producer } from '../../../shared/ports/log.js';
import type { Brokers } from './brokers.js';
import { Deadline } from './deadline.js';
import { explain } from './failures.js';
import { ProgressTopic } from './progress-topic.js';
import { appendedTo, lanesOf } from './sender.js';
import type { Topics } from './topics.js';
import { Superseded, Transactor } from './transactor.js';

/** A producer is a fixed transactional id whose every transaction includes its progress. It holds no connection. */
export class Producers {
  private readonly progressTopics = new Map<number | null, ProgressTopic>();

  constructor(
    private readonly brokers: Brokers,
    private readonly topics: Topics,
    private readonly namespace: string,
  ) {}

  async open(topic: string, id: string, keepMs: number | null): Promise<Producer> {
    const deadline = new Deadline();
    const key = createHash('sha256')
      .update(JSON.stringify([this.namespace, topic, id]))
      .digest();
    const progressTopic = this.progressTopic(keepMs);
    // Fence first: until then an earlier producer could still commit.
    const transactor = await Transactor.open(this.brokers, `${this.namespace}.${key.toString('base64url')}`, deadline);
    let progress = await progressTopic.read(key, deadline);
    let fenced = false;
    return {
      get progress(): string | null {
        return progress;
      },
      async commit(batches, next) {
        try {
          const lanes = [...lanesOf(topic, batches), progressTopic.laneFor(key, next)];
          const ends = await transactor.commit(lanes, new Deadline());
          progress = next;
          return appendedTo(topic, ends);
        } catch (error) {
          fenced ||= error instanceof Superseded;
          if (!fenced) throw explain(`write to "${topic}"`, error);
          throw new SeamlineError('fenced', `Another producer has taken over the same work on the topic "${topic}".`);
        }
      },
      async close() {},
    };
  }

  private progressTopic(keepMs: number | null): ProgressTopic {
    const topic =
      this.progressTopics.get(keepMs) ?? new ProgressTopic(this.brokers, this.topics, this.namespace, keepMs);
    this.progressTopics.set(keepMs, topic);
    return topic;
  }
}
