import { expect, it } from 'vitest';
import { dueAt } from '../../src/batch/lease.js';
import { NO_RUNS, withRequest } from '../../src/shared/state/runs.js';

it('tries a run again within seconds, however often it has failed', () => {
  const failure = { ticket: 1, record: { outcome: 'failed', startedAt: new Date(0).toISOString(), durationMs: 0 } };
  const after = (failures) =>
    dueAt({ ...withRequest(NO_RUNS, 'repair', false), history: Array(failures).fill(failure) });
  expect([0, 1, 2, 20].map(after)).toEqual([0, 250, 500, 4000]);
});
