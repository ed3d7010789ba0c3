import type { RunCause, RunRecord } from '../api.js';
import type { Ports } from '../ports/backend.js';
import type { Position } from '../position.js';
import { Document } from './document.js';

/** Stands for every request up to its ticket. */
export interface RunRequest {
  ticket: number;
  full: boolean;
  causes: RunCause[];
}

/** Only saves work: two runs at once are safe, since just one can publish. */
export interface RunLease {
  request: RunRequest;
  attempt: string;
  startedAt: number;
  until: number;
  progress: number;
  backfilling: string[];
}

/** Kept beside the generations, because the job queue's own state is lost with Redis. */
export interface Runs {
  tickets: number;
  pending: RunRequest | null;
  lease: RunLease | null;
  /** Newest first. */
  history: { ticket: number; record: RunRecord }[];
  /** When the schedule is next due, as of the last slot that asked for a run. */
  slot: { schedule: string; next: number } | null;
  /** Small chunks before this have been merged. */
  merged: Position;
}

export const NO_RUNS: Runs = { tickets: 0, pending: null, lease: null, history: [], slot: null, merged: {} };

export function runsDocument(ports: Pick<Ports, 'registers' | 'hints'>, stream: string): Document<Runs> {
  return new Document(ports, `runs/${stream}`, 1);
}

export function joinRequests(left: RunRequest | null, right: RunRequest): RunRequest {
  if (left === null) return right;
  return {
    ticket: Math.max(left.ticket, right.ticket),
    full: left.full || right.full,
    causes: [...new Set([...left.causes, ...right.causes])],
  };
}

/** Requests made while a run is active become one next run. */
export function withRequest(now: Runs | null, cause: RunCause, full: boolean): Runs {
  const runs = now ?? NO_RUNS;
  const ticket = runs.tickets + 1;
  return { ...runs, tickets: ticket, pending: joinRequests(runs.pending, { ticket, full, causes: [cause] }) };
}

/** The runs that have failed since the last that did not, newest first. */
export function recentFailures(runs: Runs | null): RunRecord[] {
  const records = (runs ?? NO_RUNS).history.map(({ record }) => record);
  const good = records.findIndex((record) => record.outcome !== 'failed');
  return good === -1 ? records : records.slice(0, good);
}
