import type { RunCause } from '../api.js';
import { withRequest, type Runs } from './runs.js';
import type { Watched } from './watched.js';

const PAUSE_MS = 1000;

/** For callers that keep asking while their need lasts: it never waits or fails, and asks only if no run is coming. */
export function runAsker(runs: Watched<Runs>): (cause: RunCause, options?: { full: boolean }) => void {
  let askedAt = -Infinity;
  return (cause, { full } = { full: false }) => {
    const coming = (now: Runs | null): boolean =>
      [now?.pending, now?.lease?.request].some((request) => request && (request.full || !full));
    if (coming(runs.value) || Date.now() - askedAt < PAUSE_MS) return;
    askedAt = Date.now();
    runs.update((now) => (coming(now) ? undefined : withRequest(now, cause, full))).catch(() => undefined);
  };
}
