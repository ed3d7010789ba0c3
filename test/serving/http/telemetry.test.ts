import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { createTelemetry } from '../../../src/serving/telemetry.js';

const status = {
  views: [{ name: 'totals', stream: 'sales', complete: false, building: true }],
  streams: [
    {
      name: 'sales',
      partitions: [{ id: '1', state: 'halted', lag: 40, deltaLogBytes: null }],
      losses: [{ acknowledged: true }, { acknowledged: false }],
    },
  ],
};

function busyTelemetry() {
  const telemetry = createTelemetry();
  telemetry.deltaAppended('sales', '0', { records: 10, rejects: 1, lag: 9, deltaLogBytes: 100 });
  telemetry.deltaAppended('sales', '0', { records: 5, rejects: 0, lag: 3, deltaLogBytes: 180 });
  telemetry.runFinished('sales', { outcome: 'published', durationMs: 1500, drift: 2 });
  telemetry.runFinished('sales', { outcome: 'published', durationMs: 500, drift: null });
  return telemetry;
}

it('reports what the layers and the status say, apart from any other platform', async () => {
  const lines = (await busyTelemetry().render({ ready: false, status })).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'seamline_ready 0',
      'seamline_records_total{stream="sales",partition="0"} 15',
      'seamline_rejects_total{stream="sales",partition="0"} 1',
      'seamline_lag_offsets{stream="sales",partition="0"} 3',
      'seamline_lag_offsets{stream="sales",partition="1"} 40',
      'seamline_delta_log_bytes{stream="sales",partition="0"} 180',
      'seamline_run_duration_seconds_sum{stream="sales"} 2',
      'seamline_drift_groups{stream="sales"} 2',
      'seamline_view_complete{view="totals",stream="sales"} 0',
      'seamline_partitions_halted{stream="sales"} 1',
      'seamline_losses_unacknowledged{stream="sales"} 1',
    ]),
  );
  expect(await createTelemetry().render({ ready: true, status: null })).not.toContain('sales');
});

it('forgets a view that has been removed', async () => {
  const telemetry = busyTelemetry();
  await telemetry.render({ ready: true, status });
  expect(await telemetry.render({ ready: true, status: { ...status, views: [] } })).not.toContain('view="totals"');
});

it('has every metric that the shipped alerts use', async () => {
  const { groups } = parse(readFileSync(new URL('../../../config/alerts.yml', import.meta.url), 'utf8'));
  const used = groups[0].rules.flatMap(({ expr }) => expr.match(/seamline_\w+/g) ?? []);
  const text = await busyTelemetry().render({ ready: true, status });
  expect(used.length).toBeGreaterThan(5);
  for (const name of used) expect(text).toMatch(new RegExp(`^${name}[ {]`, 'm'));
});
