import type { Redis } from 'ioredis';
import { sleep, within } from '../../../shared/async.js';
import { checkFormat } from '../../../shared/errors.js';
import type { StreamPartition } from '../../../shared/ports/archive.js';
import type { Delta, DeltaLog, DeltaLogState, Marker } from '../../../shared/ports/delta-log.js';
import type { PartitionId, Position } from '../../../shared/position.js';
import { REQUEST_MS, noAnswer } from '../failure.js';
import type { Connections } from './connections.js';
import { APPEND, DELTA_FORMAT, FIELD, HEADS, MARK, READ, TRIM } from './delta-scripts.js';

const READ_BYTES = 4 * 1024 * 1024;
/** A script holds up every other client, so it reads no more than this. */
const READ_ENTRIES = 2000;
/** A waiting read cannot be bounded in bytes, so it takes few entries. */
const AWAITED_ENTRIES = 4;

type StoredEntry = [id: Buffer, fields: Buffer[]];
type StoredHead = [id: Buffer, format: Buffer, archiveEnd: Buffer, bytes: number];
interface Wait {
  waitMs: number;
  signal: AbortSignal;
}

/** Gives the `to` of an id too. */
const numberIn = (text: Buffer | undefined): number => Number.parseInt(String(text), 10);

export class RedisDeltaLog implements DeltaLog {
  /** A waiting read blocks its connection, so each has one of its own. These are free. */
  private readonly spare: Redis[] = [];
  /** The streams whose last waiting read left nothing behind. Their next one waits at once, saving a round trip. */
  private readonly drained = new Set<string>();

  constructor(
    private readonly connections: Connections,
    private readonly namespace: string,
  ) {}

  async heads(stream: string, partitions: readonly PartitionId[]): Promise<Map<PartitionId, DeltaLogState>> {
    const keys = partitions.map((partition) => this.keyOf({ stream, partition }));
    const heads = new Map<PartitionId, DeltaLogState>();
    for (const [index, head] of (await this.connections.run<(StoredHead | null)[]>(HEADS, keys, [])).entries()) {
      if (head === null) continue;
      const [id, format, archiveEnd, bytes] = head;
      checkFormat(`The delta log ${keys[index]}`, numberIn(format), DELTA_FORMAT);
      heads.set(partitions[index]!, { to: numberIn(id), archiveEnd: numberIn(archiveEnd), bytes });
    }
    return heads;
  }

  async mark(at: StreamPartition, marker: Marker): Promise<void> {
    await this.connections.run(MARK, [this.keyOf(at)], [marker.to, marker.archiveEnd]);
  }

  append(at: StreamPartition, { from, to, archiveEnd, body }: Delta, capBytes: number): Promise<number | null> {
    const cap = Math.min(capBytes, Number.MAX_SAFE_INTEGER);
    return this.connections.run(APPEND, [this.keyOf(at)], [from, to, archiveEnd, body, cap]);
  }

  async read(stream: string, after: Position, wait?: Wait): Promise<Map<PartitionId, (Delta | Marker)[]>> {
    const partitions = Object.keys(after);
    const keys = partitions.map((partition) => this.keyOf({ stream, partition }));
    const ids = Object.values(after).map((to) => (to < 0 ? '0-0' : `${to}-1`));
    const shares = [READ_BYTES, READ_ENTRIES].map((limit) => Math.ceil(limit / Math.max(keys.length, 1)));
    const waits = wait !== undefined && wait.waitMs > 0 && !wait.signal.aborted;
    let stored: StoredEntry[][] = [];
    if (!waits || !this.drained.delete(stream)) stored = await this.connections.run(READ, keys, [...shares, ...ids]);
    if (waits && stored.every((entries) => entries.length === 0)) {
      if (keys.length === 0) await sleep(wait.waitMs, wait.signal);
      else if (!wait.signal.aborted) stored = await this.connections.guard(this.awaitEntries(keys, ids, wait));
      if (stored.every((entries) => entries.length < AWAITED_ENTRIES)) this.drained.add(stream);
    }
    const read = new Map<PartitionId, (Delta | Marker)[]>();
    for (const [index, entries] of stored.entries()) {
      if (entries.length > 0) read.set(partitions[index]!, entries.map(decodeEntry));
    }
    return read;
  }

  async trim(at: StreamPartition, cut: number): Promise<void> {
    await this.connections.run(TRIM, [this.keyOf(at)], [cut]);
  }

  async drop(at: StreamPartition): Promise<void> {
    await this.connections.guard(this.connections.main.unlink(this.keyOf(at)));
  }

  private keyOf(at: StreamPartition): string {
    return `${this.namespace}:deltas:${at.stream}:${at.partition}`;
  }

  /** Only closing its connection ends a blocked read early, and a connection that failed is never used again. */
  private async awaitEntries(keys: string[], ids: string[], { waitMs, signal }: Wait): Promise<StoredEntry[][]> {
    const redis = this.spareConnection();
    const blocked = async (): Promise<[Buffer, StoredEntry[]][] | null> => {
      if (redis.status === 'wait') await redis.connect();
      return redis.xreadBuffer('COUNT', AWAITED_ENTRIES, 'BLOCK', Math.ceil(waitMs), 'STREAMS', ...keys, ...ids);
    };
    let abort = (): void => {};
    const aborted = new Promise<'aborted'>((resolve) => (abort = () => resolve('aborted')));
    signal.addEventListener('abort', abort);
    let reusable = false;
    try {
      const reply = await within(waitMs + REQUEST_MS, Promise.race([blocked(), aborted]), noAnswer);
      if (reply === 'aborted') return [];
      reusable = true;
      const byKey = new Map(reply?.map(([key, entries]) => [String(key), entries]));
      return keys.map((key) => byKey.get(key) ?? []);
    } finally {
      signal.removeEventListener('abort', abort);
      if (reusable) this.spare.push(redis);
      else this.connections.release(redis);
    }
  }

  private spareConnection(): Redis {
    for (let redis = this.spare.pop(); redis; redis = this.spare.pop()) {
      if (redis.status === 'ready') return redis;
      this.connections.release(redis);
    }
    return this.connections.create({ retryStrategy: () => null, enableReadyCheck: false });
  }
}

function decodeEntry([id, fields]: StoredEntry): Delta | Marker {
  checkFormat('A delta in Redis', numberIn(fields[FIELD.format]), DELTA_FORMAT);
  const head = { to: numberIn(id), archiveEnd: numberIn(fields[FIELD.archiveEnd]) };
  const from = fields[FIELD.from]!;
  return from.length === 0 ? { from: null, ...head } : { from: numberIn(from), ...head, body: fields[FIELD.body]! };
}
