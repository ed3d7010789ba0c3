import { within } from '../../shared/async.js';
import type { Log, LogBounds } from '../../shared/ports/log.js';
import { offsetIn, type Position } from '../../shared/position.js';
import { currentOf, idFor, type PartitionList } from '../../shared/state/partitions.js';

/** Under a stream of queries the ends are read again this often, and no query waits for that. */
const REFRESH_MS = 100;
/** A query that finds them older waits a moment, since callers take a lag of 0 to mean caught up. */
const STALE_MS = 300;
const MAX_WAIT_MS = 250;
const UNKNOWN_MS = 5000;

/** Where a topic ends, read only while someone is asking. */
export class LogEnds {
  private bounds: LogBounds[] | null = null;
  private askedAt = -Infinity;
  private knownAt = -Infinity;
  private reading: Promise<void> | null = null;
  private failing = false;

  constructor(
    private readonly log: Log,
    readonly topic: string,
  ) {}

  /** Null if there is nothing worth waiting for. */
  refresh(): Promise<void> | null {
    const now = Date.now();
    if (this.reading === null && now - this.askedAt >= (this.failing ? 10 * REFRESH_MS : REFRESH_MS)) {
      this.askedAt = now;
      this.reading = this.read().finally(() => (this.reading = null));
    }
    const waitMs = this.askedAt + MAX_WAIT_MS - now;
    if (this.reading === null || this.failing || now - this.knownAt < STALE_MS || waitMs <= 0) return null;
    return within(waitMs, this.reading, () => undefined);
  }

  /** How far one log partition is ahead of a position; null when that is unknown. */
  lagOf(list: PartitionList, logPartition: number, position: Position): number | null {
    const bounds = this.bounds?.[logPartition];
    if (bounds === undefined || Date.now() - this.knownAt > UNKNOWN_MS) return null;
    if (currentOf(list, logPartition)?.state === 'halted') return null;
    return Math.max(0, bounds.end - Math.max(bounds.start, offsetIn(position, idFor(list, logPartition))));
  }

  lag(list: PartitionList, position: Position): number | null {
    if (this.bounds === null) return null;
    let sum = 0;
    for (let logPartition = 0; logPartition < this.bounds.length; logPartition++) {
      const lag = this.lagOf(list, logPartition, position);
      if (lag === null) return null;
      sum += lag;
    }
    return sum;
  }

  private async read(): Promise<void> {
    this.bounds = await this.log.bounds(this.topic).catch(() => null);
    this.failing = this.bounds === null;
    this.knownAt = Date.now();
  }
}
