import { Listeners } from '../../shared/async.js';
import { rejectsViewName } from '../../shared/fingerprint.js';
import type { Position } from '../../shared/position.js';
import type { Queries } from '../../shared/services.js';

/** The archive can be ahead of the views, as while they are being repaired. */
const POLL_MS = 2000;

/** Tells a follower how far a stream can be read. Its view of rejects takes every delta, and is in memory. */
export class Growth {
  readonly close: () => void;
  private readonly wake = new Listeners();
  private changed = false;
  private polledAt = performance.now();

  constructor(
    private readonly queries: Queries,
    private readonly stream: string,
    private readonly archiveEnd: () => Promise<Position>,
  ) {
    this.close = queries.onChange(rejectsViewName(stream), () => {
      this.changed = true;
      this.wake.emit();
    });
  }

  /** A position that the archive has reached, once it may have grown. */
  async next(signal: AbortSignal): Promise<Position> {
    if (!this.changed) await this.wake.next(POLL_MS, signal);
    if (signal.aborted) return {};
    const hinted = this.changed && performance.now() - this.polledAt < POLL_MS;
    this.changed = false;
    if (hinted) {
      const answer = await this.queries.answer(rejectsViewName(this.stream), 'limit=0').catch(() => null);
      if (answer) return answer.position;
    }
    this.polledAt = performance.now();
    return this.archiveEnd();
  }
}
