import type { Accepted } from '../../shared/api.js';
import { sleep } from '../../shared/async.js';
import { Backoff } from '../../shared/backoff.js';
import { hasCode } from '../../shared/errors.js';
import type { Journal } from '../../shared/journal.js';

/** The server that a feed writes to. */
export interface FeedServer {
  post(stream: string, records: string, options?: { idempotencyKey?: string; signal?: AbortSignal }): Promise<Accepted>;
  journal: Pick<Journal, 'end' | 'read'>;
}

export interface FeedTarget {
  server: FeedServer;
  stream: string;
  /** Takes a line for whoever runs the feed. */
  report(message: string): void;
}

/** Tries again while the server is down or the outcome is unknown, until `signal` aborts. */
export async function persistently<T>(target: FeedTarget, signal: AbortSignal, attempt: () => Promise<T>): Promise<T> {
  const backoff = new Backoff(200, 5000);
  for (let failures = 0; ; failures++) {
    signal.throwIfAborted();
    try {
      const result = await attempt();
      if (failures > 0) target.report('Seamline is back.');
      return result;
    } catch (error) {
      if (!hasCode(error, 'unavailable') && !hasCode(error, 'not_counted_yet') && !hasCode(error, 'internal'))
        throw error;
      if (failures === 0) target.report(`Waiting for Seamline. ${error.message}`);
      await sleep(backoff.nextMs(), signal);
    }
  }
}
