import { sleep } from '../../../shared/async.js';
import { checkFormat } from '../../../shared/errors.js';
import type { TopicPartition } from '../../../shared/ports/log.js';
import { RecordBatchWriter } from '../../../shared/records/batch-writer.js';
import { fetchBatches } from './batch-requests.js';
import type { Brokers } from './brokers.js';
import type { Deadline } from './deadline.js';
import { isRefusal, NoAnswer } from './failures.js';
import { KeyRanges, type OffsetRange } from './key-ranges.js';
import { ProgressScan, type ProgressRecord } from './progress-scan.js';
import { READ_UNCOMMITTED } from './requests.js';
import type { Lane } from './sender.js';
import type { Topics, TopicShape } from './topics.js';

const PROGRESS_FORMAT = 1;
const FETCH = { maxBytes: 1024 * 1024, waitMs: 0, isolation: READ_UNCOMMITTED } as const;
/** Kafka compacts and deletes only segments that it has closed. */
const SEGMENT_MS = 3_600_000;
const PRUNE_EVERY_MS = 600_000;

/**
 * The compacted topic that holds producers' progress. Kafka expires records by topic, so each lifetime has its own.
 * Only partition 0 is used. A process reads it once, remembers roughly where each key is, and then only what is new.
 */
export class ProgressTopic {
  private readonly at: TopicPartition;
  private readonly shape: TopicShape;
  private index = { ranges: new KeyRanges(), tail: new ProgressScan(0) };
  private indexing: Promise<void> | null = null;
  private prunedAt = performance.now();

  constructor(
    private readonly brokers: Brokers,
    private readonly topics: Topics,
    namespace: string,
    private readonly keepMs: number | null,
  ) {
    this.at = { topic: `${namespace}.progress${keepMs === null ? '' : `.${keepMs}ms`}`, partition: 0 };
    const policy: TopicShape['config'] =
      keepMs === null
        ? { 'cleanup.policy': 'compact' }
        : { 'cleanup.policy': 'compact,delete', 'retention.ms': keepMs };
    this.shape = { partitions: 1, config: { ...policy, 'segment.ms': SEGMENT_MS } };
  }

  laneFor(key: Buffer, progress: string): Lane {
    const writer = new RecordBatchWriter();
    writer.add(key, JSON.stringify({ format: PROGRESS_FORMAT, progress }), Date.now());
    return { ...this.at, batches: [writer.finish()] };
  }

  /** The last progress committed under `key` before this call. */
  async read(key: Buffer, deadline: Deadline): Promise<string | null> {
    await this.topics.ensure(this.at.topic, this.shape, deadline);
    await this.catchUp(deadline);
    for (const range of this.index.ranges.candidates(key)) {
      const record = await this.lastIn(range, key, deadline);
      if (!record) continue;
      if (this.keepMs !== null && record.timestamp + this.keepMs <= Date.now()) return null;
      const stored = JSON.parse(record.value) as { format: unknown; progress: string };
      checkFormat(`A record of the Kafka topic "${this.at.topic}"`, stored.format, PROGRESS_FORMAT);
      return stored.progress;
    }
    return null;
  }

  private async catchUp(deadline: Deadline): Promise<void> {
    const indexed = this.index.tail.position;
    const end = await this.topics.offset(this.at, 'highWatermark', deadline);
    const recreated = end < indexed;
    if (recreated) this.index = { ranges: new KeyRanges(), tail: new ProgressScan(0) };
    while (this.index.tail.position < end) {
      const { ranges, tail } = this.index;
      this.indexing ??= this.advance(tail, deadline, (record) => ranges.add(record.key, record)).finally(
        () => (this.indexing = null),
      );
      await this.indexing;
    }
    if (performance.now() - this.prunedAt < PRUNE_EVERY_MS) return;
    this.prunedAt = performance.now();
    this.index.ranges.dropBefore(await this.topics.offset(this.at, 'start', deadline));
  }

  private async lastIn({ from, to }: OffsetRange, key: Buffer, deadline: Deadline): Promise<ProgressRecord | null> {
    const scan = new ProgressScan(from);
    let last: ProgressRecord | null = null;
    while (scan.position < to) {
      await this.advance(scan, deadline, (record) => {
        if (record.key.equals(key)) last = record;
      });
    }
    return last;
  }

  /** One fetch, from an offset that is known to be below the high watermark. */
  private async advance(
    scan: ProgressScan,
    deadline: Deadline,
    onCommitted: (record: ProgressRecord) => void,
  ): Promise<void> {
    const { brokers, at } = this;
    if (deadline.leftMs === 0) throw new NoAnswer(`"${at.topic}" is still being read`);
    const from = scan.position;
    try {
      const { batches } = await brokers.retry(at.topic, deadline, async () =>
        brokers.send(await brokers.leader(at, deadline), fetchBatches(at, from, FETCH), deadline),
      );
      scan.read(batches, onCommitted);
    } catch (error) {
      if (!isRefusal(error, 'OFFSET_OUT_OF_RANGE')) throw error;
      scan.position = Math.max(from, await this.topics.offset(at, 'start', deadline));
    }
    if (scan.position === from) await sleep(50);
  }
}
