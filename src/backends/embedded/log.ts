import { SeamlineError } from '../../shared/errors.js';
import type {
  Appended,
  Log,
  LogBounds,
  LogReader,
  Membership,
  Outgoing,
  Producer,
  TopicPartition,
} from '../../shared/ports/log.js';
import { BATCH_FIELD, BATCH_HEADER_BYTES, batchEnd } from '../../shared/records/batch-headers.js';
import { Appender } from './appender.js';
import type { ChunkTable } from './chunk-table.js';
import type { Database } from './database.js';
import { LocalGroup } from './local-group.js';
import { SqliteLogReader } from './log-reader.js';
import type { Topics } from './topics.js';

function isOneBatch(batch: Buffer): boolean {
  if (batch.length <= BATCH_HEADER_BYTES || batchEnd(batch, 0) !== batch.length) return false;
  return batch.readInt32BE(BATCH_FIELD.lastOffsetDelta) >= 0;
}

export class SqliteLog implements Log {
  private readonly appender: Appender;
  private readonly group: LocalGroup;
  /** By topic and id, the one producer that is not fenced. */
  private readonly producers = new Map<string, symbol>();

  constructor(
    private readonly database: Database,
    private readonly topics: Topics,
    private readonly chunks: ChunkTable,
  ) {
    this.appender = new Appender(database, chunks);
    this.group = new LocalGroup((topic) => (topics.has(topic) ? topics.partitionCount(topic) : 0));
    topics.created.add(() => this.group.deal());
  }

  async ensure(topic: string): Promise<void> {
    this.topics.ensure(topic);
  }

  async partitionCount(topic: string): Promise<number> {
    return this.topics.partitionCount(topic);
  }

  async bounds(topic: string): Promise<LogBounds[]> {
    const length = this.topics.partitionCount(topic);
    return Array.from({ length }, (_, partition) => ({ start: 0, end: this.chunks.end({ topic, partition }) }));
  }

  async join(topics: readonly string[], onShare: (share: readonly TopicPartition[]) => void): Promise<Membership> {
    return this.group.join(topics, onShare);
  }

  reader(at: TopicPartition): LogReader {
    return new SqliteLogReader(at, this.topics, this.chunks, this.appender.committed);
  }

  async append(topic: string, batches: readonly Outgoing[]): Promise<Appended> {
    this.check(topic, batches);
    return this.appender.append(topic, batches);
  }

  async producer(topic: string, id: string, { keepMs }: { keepMs?: number } = {}): Promise<Producer> {
    const storedId = JSON.stringify(id);
    const key = `${storedId}${topic}`;
    const epoch = Symbol(key);
    this.producers.set(key, epoch);
    // A commit that was accepted before the fence must show in the progress.
    await this.appender.settled();
    const producer = {
      progress: this.readProgress(topic, storedId),
      commit: async (batches: readonly Outgoing[], progress: string): Promise<Appended> => {
        if (this.producers.get(key) !== epoch) {
          throw new SeamlineError('fenced', `Another producer has taken over from ${storedId} on topic ${topic}.`);
        }
        this.check(topic, batches);
        const store = (): void => this.storeProgress(topic, storedId, progress, keepMs);
        const appended = await this.appender.append(topic, batches, store);
        producer.progress = progress;
        return appended;
      },
      close: async (): Promise<void> => {
        if (this.producers.get(key) === epoch) this.producers.delete(key);
      },
    };
    return producer;
  }

  /** Waits for the appends in flight. */
  async close(): Promise<void> {
    await this.appender.settled();
  }

  /** A bad append is refused here, where it cannot fail the others that would share its commit. */
  private check(topic: string, batches: readonly Outgoing[]): void {
    for (const { partition, batch } of batches) {
      this.topics.checkPartition(topic, partition);
      if (!isOneBatch(batch)) throw new SeamlineError('invalid_record', 'The log takes only whole record batches.');
    }
  }

  private readProgress(topic: string, id: string): string | null {
    const sql = 'SELECT progress FROM producers WHERE topic = ? AND id = ? AND (expires_at IS NULL OR expires_at > ?)';
    const row = this.database.get<{ progress: string }>(sql, topic, id, Date.now());
    return row ? (JSON.parse(row.progress) as string) : null;
  }

  private storeProgress(topic: string, id: string, progress: string, keepMs: number | undefined): void {
    const now = Date.now();
    // A few at a time, so that the first commit after a long pause is as short as any other.
    const expired = 'SELECT topic, id FROM producers WHERE expires_at <= ? LIMIT 16';
    this.database.run(`DELETE FROM producers WHERE (topic, id) IN (${expired})`, now);
    const sql = 'INSERT OR REPLACE INTO producers (topic, id, progress, expires_at) VALUES (?, ?, ?, ?)';
    this.database.run(sql, topic, id, JSON.stringify(progress), keepMs === undefined ? null : Math.ceil(now + keepMs));
  }
}
