/** The raw records of one partition in `[from, to)`. */
export interface Chunk {
  /** The offset that was fetched from, so that chunks tile across gaps. */
  from: number;
  to: number;
  /** Whole Kafka record batches (format v2), less aborted and control batches. Records outside the bounds do not count. */
  batches: Buffer;
}

export interface LogBounds {
  start: number;
  /** The last stable offset: open transactions lie beyond it. */
  end: number;
}

export type Fetched =
  /** `chunk.to` is past `chunk.from`. */
  { kind: 'chunk'; chunk: Chunk; logEnd: number } | { kind: 'idle' } | { kind: 'out_of_range' };

export interface LogReader {
  /**
   * The id of the topic that this reader found at its first call. It reads no other: once that topic is deleted, every
   * fetch fails. Null where the log has no ids, so that the reader goes by the topic's name.
   */
  topicId(): Promise<string | null>;
  /**
   * Committed records from `from` on: about `maxBytes` at most, but always a whole batch. Waits up to `waitMs` for
   * some. One call at a time. It never retries, so that its caller learns of anything that may have changed the log.
   */
  fetch(from: number, options: { maxBytes: number; waitMs: number }): Promise<Fetched>;
  /** Ends a fetch in flight too. */
  close(): Promise<void>;
}

export interface TopicPartition {
  topic: string;
  partition: number;
}

export interface Membership {
  /** Notes an offset for Kafka's lag tools. Nothing reads it back, and it may be dropped. */
  commit(at: TopicPartition, offset: number): void;
  /** Why this process has been out of its group for a while, if it has. */
  problem(): string | null;
  leave(): Promise<void>;
}

/** One uncompressed record batch from a RecordBatchWriter. The log may overwrite its header. */
export interface Outgoing {
  partition: number;
  batch: Buffer;
}

/** Per log partition written to, the offset after the last record written. */
export type Appended = Readonly<Record<number, number>>;

export interface Producer {
  /** What the last commit under this id stored, or null. */
  readonly progress: string | null;
  /**
   * Writes the batches and the progress, all or none. One call at a time. Fails with `fenced` once the id has been
   * opened again. After any failure the outcome is unknown: open the id again and read its progress.
   */
  commit(batches: readonly Outgoing[], progress: string): Promise<Appended>;
  close(): Promise<void>;
}

export interface Log {
  /** Creates the topic unless it exists, and returns once it can be used. */
  ensure(topic: string): Promise<void>;
  /** The number of partitions, as of a few seconds ago at most. */
  partitionCount(topic: string): Promise<number>;
  /** The current bounds, indexed by partition. Fails if the topic is missing. `uncommitted` ends past open transactions. */
  bounds(topic: string, options?: { uncommitted?: boolean }): Promise<LogBounds[]>;
  /**
   * Shares the topics' partitions, added ones too, among the processes that join, and tells this one its whole share
   * each time that changes. The shares only save work: two processes may hold one partition for a while.
   */
  join(topics: readonly string[], onShare: (share: readonly TopicPartition[]) => void): Promise<Membership>;
  reader(at: TopicPartition): LogReader;
  /** Writes the batches durably, in order, all or none, and never twice. After a failure the outcome is unknown. */
  append(topic: string, batches: readonly Outgoing[]): Promise<Appended>;
  /** Fences every earlier producer of this topic and id, then reads its progress, which lasts `keepMs` or for good. */
  producer(topic: string, id: string, options?: { keepMs?: number }): Promise<Producer>;
}
