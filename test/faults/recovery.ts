import { expect } from 'vitest';
import { eventually } from './platform.js';
import { SESSION_TIMEOUT_MS, STREAMS } from './workload.js';

const COMPLETE_WITHIN_MS = 15_000;
/** `complete` may lapse only after a moment, when a process notices what it has missed. */
const STEADY_MS = 2500;

/**
 * To be called once the servers and processes are back. Waits, doing nothing to help, until every view has counted
 * what the log holds and every process is ready. Gives the seconds until the last incomplete answer, and until then.
 */
export async function recover(platform, { consumerDied = false } = {}) {
  const { ledger, speed, batch, serving } = platform;
  const backAt = Date.now();
  for (const stream of STREAMS) await platform.counted(stream);
  const caughtUpMs = Date.now() - backAt;
  for (const member of [...speed, ...batch, ...serving]) await eventually(() => member.ask('/readyz'));
  await eventually(() => expect(Date.now() - Math.max(backAt, ledger.lastIncompleteAt)).toBeGreaterThan(STEADY_MS));
  await platform.counted('orders');

  const completeMs = Math.max(0, ledger.lastIncompleteAt - backAt);
  const allowedMs = COMPLETE_WITHIN_MS + (consumerDied ? SESSION_TIMEOUT_MS : 0);
  if (completeMs > allowedMs) platform.complain(`complete returned after ${completeMs} ms, not within ${allowedMs}`);
  return { completeAfter: completeMs / 1000, caughtUpAfter: caughtUpMs / 1000 };
}

/** Complains of drift in the runs that `/status` lists, and adds those that measured it to `seen`. */
export async function checkDrift(platform, seen) {
  const { streams } = await platform.ask('/status');
  expect(streams).toHaveLength(STREAMS.length);
  for (const { name, runs } of streams) {
    for (const run of runs.filter(({ id, drift }) => drift !== null && !seen.has(id))) {
      seen.add(run.id);
      if (run.drift !== 0) platform.complain(`A run of ${name} drifted: ${JSON.stringify(run)}`);
    }
  }
}
