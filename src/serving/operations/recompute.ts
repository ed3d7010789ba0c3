import type { RunRecord } from '../../shared/api.js';
import type { Context } from '../../shared/context.js';
import { SeamlineError } from '../../shared/errors.js';
import { withRequest, type Runs } from '../../shared/state/runs.js';
import type { Follower } from '../views/follower.js';

const LOOK_MS = 500;
const UNCLAIMED_MS = 30_000;
const SERVED_MS = 30_000;
const MAX_FAILURES = 3;

/** Gives the request's ticket. */
export async function requestRun({ state }: Context, stream: string, full: boolean): Promise<number> {
  const runs = await state.stream(stream).runs.update((now) => withRequest(now, 'request', full));
  return (runs as Runs).tickets;
}

/** The first run to meet a request. */
export async function awaitRun(
  { state }: Context,
  stream: string,
  ticket: number,
  signal?: AbortSignal,
): Promise<RunRecord> {
  const { runs } = state.stream(stream);
  for (let claimedAt = Date.now(); ; await runs.changes.next(LOOK_MS, signal)) {
    signal?.throwIfAborted();
    const attempts = (runs.value?.history ?? []).filter((run) => run.ticket >= ticket).map(({ record }) => record);
    const met = attempts.findLast(({ outcome }) => outcome !== 'failed');
    if (met !== undefined) return met;
    if (attempts.length >= MAX_FAILURES) {
      throw new SeamlineError(
        'run_failed',
        `The run of stream ${stream} keeps failing, and will be tried again: ${attempts[0]?.error}`,
      );
    }
    if ((runs.value?.lease?.until ?? 0) > Date.now()) claimedAt = Date.now();
    if (Date.now() - claimedAt > UNCLAIMED_MS) {
      throw new SeamlineError(
        'unavailable',
        `No process with the batch role has taken the run of stream ${stream}. It starts when one does.`,
      );
    }
  }
}

export async function awaitServed(follower: Follower, { generation }: RunRecord, signal?: AbortSignal): Promise<void> {
  const served = (): boolean =>
    [...follower.views.values()].every(
      (view) => view.isOverLimit || (view.held.generation?.number ?? 0) >= (generation ?? 0),
    );
  for (const deadline = Date.now() + SERVED_MS; !served(); await follower.changes.next(LOOK_MS, signal)) {
    signal?.throwIfAborted();
    if (Date.now() > deadline) {
      throw new SeamlineError(
        'unavailable',
        `Generation ${generation} of stream ${follower.stream} is published, but not yet served here.`,
      );
    }
  }
}
