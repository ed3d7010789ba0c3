import { Listeners } from '../../shared/async.js';
import { SeamlineError } from '../../shared/errors.js';
import type { Database } from './database.js';

/** The topics, and which of them each stream reads. Neither ever changes once it is stored. */
export class Topics {
  readonly created = new Listeners();
  private readonly partitions: Map<string, number>;
  private readonly bindings: Map<string, string>;

  constructor(
    private readonly database: Database,
    private readonly partitionsOfNewTopic: number,
  ) {
    const topics = database.all<{ name: string; partitions: number }>('SELECT name, partitions FROM topics');
    const streams = database.all<{ name: string; topic: string }>('SELECT name, topic FROM streams');
    this.partitions = new Map(topics.map((row) => [row.name, row.partitions]));
    this.bindings = new Map(streams.map((row) => [row.name, row.topic]));
  }

  ensure(topic: string): void {
    if (this.has(topic)) return;
    this.database.run('INSERT INTO topics (name, partitions) VALUES (?, ?)', topic, this.partitionsOfNewTopic);
    this.partitions.set(topic, this.partitionsOfNewTopic);
    this.created.emit();
  }

  has(topic: string): boolean {
    return this.partitions.has(topic);
  }

  partitionCount(topic: string): number {
    const count = this.partitions.get(topic);
    if (count === undefined) throw new SeamlineError('not_found', `There is no topic ${topic}.`);
    return count;
  }

  checkPartition(topic: string, partition: number): void {
    if (Number.isInteger(partition) && partition >= 0 && partition < this.partitionCount(topic)) return;
    throw new SeamlineError('not_found', `Topic ${topic} has no partition ${partition}.`);
  }

  bind(stream: string, topic: string): string {
    if (!this.bindings.has(stream)) {
      this.database.run('INSERT INTO streams (name, topic) VALUES (?, ?)', stream, topic);
      this.bindings.set(stream, topic);
    }
    return this.topicOf(stream);
  }

  topicOf(stream: string): string {
    const topic = this.bindings.get(stream);
    if (topic === undefined) throw new SeamlineError('internal', `Stream ${stream} was used before it was bound.`);
    return topic;
  }

  streamsOf(topic: string): string[] {
    return [...this.bindings.keys()].filter((stream) => this.bindings.get(stream) === topic);
  }
}
