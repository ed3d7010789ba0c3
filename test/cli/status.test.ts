import { expect, test } from 'vitest';
import { statusLines } from '../../src/cli/output/status.js';

// The process that answers may not be the one that writes the partition, so it has no problem to quote.
test('status names the command for a halt and for a loss', () => {
  const stream = {
    name: 'sales',
    topic: 'sales',
    partitions: [{ id: '0', state: 'halted', haltedBecause: 'its log ends at 0', recordsPerSecond: 0 }],
    losses: [{ partition: '0', from: 3, to: 5, cause: 'retention', acknowledged: false }],
    lag: null,
    rejects: { count: 0 },
    runs: [],
  };
  const status = { ready: true, schedule: null, problems: [], streams: [stream], views: [], processes: [] };
  expect(statusLines(status as never).filter((line) => line.startsWith('sales: '))).toEqual([
    'sales: partition 0 is halted: its log ends at 0; go on with "seamline adopt sales"',
    'sales: lost offsets 3 to 4 of partition 0 (retention); accept that with "seamline acknowledge sales"',
  ]);
});
