import { randomBytes } from 'node:crypto';
import type { RunRecord } from '../shared/api.js';
import { joinRequests, recentFailures, type RunLease, type Runs } from '../shared/state/runs.js';

export const LEASE_MS = 6000;
const HISTORY = 20;
/** Short, since a view may be waiting for this run once an outage is over. */
const MAX_RETRY_PAUSE_MS = 4000;

export function newAttempt(): string {
  return randomBytes(6).toString('hex');
}

/** When the next run may start, or null if none is wanted. A run that keeps failing is tried less and less often. */
export function dueAt(runs: Runs | null): number | null {
  if (runs?.lease) return runs.lease.until;
  if (!runs?.pending) return null;
  const failures = recentFailures(runs);
  const [last] = failures;
  if (last === undefined) return 0;
  return Date.parse(last.startedAt) + last.durationMs + Math.min(MAX_RETRY_PAUSE_MS, 125 * 2 ** failures.length);
}

/** Takes the pending request, along with that of a lease that has run out. */
export function withLease(runs: Runs | null, attempt: string): Runs | undefined {
  const now = Date.now();
  const request = runs?.pending ? joinRequests(runs.lease?.request ?? null, runs.pending) : runs?.lease?.request;
  if (runs === null || request === undefined || (dueAt(runs) ?? 0) > now) return undefined;
  const lease = { request, attempt, startedAt: now, until: now + LEASE_MS, progress: 0, backfilling: [] };
  return { ...runs, pending: null, lease };
}

export function withRenewal(
  runs: Runs | null,
  attempt: string,
  news: Pick<RunLease, 'progress' | 'backfilling'>,
): Runs | undefined {
  if (runs?.lease?.attempt !== attempt) return undefined;
  return { ...runs, lease: { ...runs.lease, ...news, until: Date.now() + LEASE_MS } };
}

/** Ends the lease. A request that was not met is pending again, as a full one if `needsFull`. */
export function withResult(
  runs: Runs | null,
  attempt: string,
  record: RunRecord | null,
  needsFull: boolean,
): Runs | undefined {
  if (runs?.lease?.attempt !== attempt) return undefined;
  const { request } = runs.lease;
  const met = record !== null && record.outcome !== 'failed';
  return {
    ...runs,
    lease: null,
    pending: met ? runs.pending : joinRequests(runs.pending, { ...request, full: request.full || needsFull }),
    history: record === null ? runs.history : [{ ticket: request.ticket, record }, ...runs.history].slice(0, HISTORY),
  };
}
