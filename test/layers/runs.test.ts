import { expect, it, onTestFinished, vi } from 'vitest';
import { encodeDelta } from '../../src/shared/delta.js';
import { groupKey } from '../../src/shared/cells.js';
import { collect } from '../support/collect.js';
import { openLayers } from '../support/layers.js';
import { until } from '../support/until.js';

const DAY = 86_400_000;
const fields = { at: 'time', id: 'integer', kind: 'text' };
const byId = { groupBy: ['id'], measures: { n: 'count' } };
const byKind = { groupBy: ['kind'], measures: { n: 'count' } };
const ids = (from, to) => Array.from({ length: to - from }, (_, index) => ({ id: from + index, kind: 'a' }));
const pageIds = (generation) => generation.views.flatMap((view) => view.pages.map(({ id }) => id));
const first = { stream: 'events', partition: '0' };

it('rewrites only the pages that a run touches, and collects the old ones', async () => {
  await using layers = await openLayers({ fields, views: { byId }, tuning: { pageCells: 10, graceMs: 200 } });
  await layers.send(ids(100, 400));
  await layers.run();
  const before = pageIds(await layers.generation());
  await layers.send([{ id: 250 }]);
  expect(await layers.run()).toMatchObject({ records: 1, drift: 0, generation: 2 });
  const after = pageIds(await layers.generation());
  expect(before.length).toBeGreaterThan(20);
  expect(after.filter((id) => !before.includes(id))).toHaveLength(1);
  await until(async () => expect((await collect(layers.ports.pages.list('events'))).sort()).toEqual(after.sort()));
  expect(await layers.run()).toMatchObject({ outcome: 'nothing_new', generation: 2 });
  expect(await layers.run(true)).toMatchObject({ records: 301, drift: 0, generation: 3 });
});

it('reports drift, and verify a difference, when a delta is wrong', async () => {
  await using layers = await openLayers({ fields, views: { byKind } });
  const { fingerprint } = await layers.ask('byKind');
  const { deltas } = layers.ports;
  const append = deltas.append.bind(deltas);
  deltas.append = (at, delta, cap) => {
    const cells = new Map([[fingerprint, JSON.stringify([[groupKey(null, ['a']), [99]]])]]);
    return append(at, { ...delta, body: encodeDelta({ records: 3, cells, omitted: new Map() }, 0) }, cap);
  };
  // The view of rejects is missing from that delta, so this waits for the run that repairs it.
  const run = layers.ports.jobs.run.bind(layers.ports.jobs);
  let release;
  const held = new Promise((resolve) => (release = resolve));
  layers.ports.jobs.run = (...flow) => held.then(() => run(...flow));
  const sent = layers.send(ids(0, 3));
  await until(async () => expect((await layers.ask('byKind')).totals.n).toBe(99));
  expect(await layers.operations.verify({ view: 'byKind' })).toMatchObject({ ok: false, views: [{ differences: 1 }] });
  release();
  await sent;
  await until(async () => expect((await layers.operations.status()).streams[0].runs.at(-1).drift).toBe(1));
  expect((await layers.ask('byKind')).totals.n).toBe(3);
  expect((await layers.operations.verify({})).ok).toBe(true);
});

it('verifies a view larger than memory in several passes', async () => {
  await using layers = await openLayers({ fields, views: { byId }, tuning: { pageCells: 10, cellsInMemory: 50 } });
  await layers.send(ids(0, 300));
  await layers.run();
  expect((await layers.operations.verify({ view: 'byId' })).views).toMatchObject([{ groups: 300, differences: 0 }]);
});

it('drops windows beyond `keep`, and brings them back from the archive when it is lengthened', async () => {
  const daily = { window: '1d', measures: { n: 'count' }, keep: '7d' };
  await using layers = await openLayers({ fields, time: 'at', views: { daily } });
  await layers.send([0, 3, 30].map((days) => ({ at: Date.now() - days * DAY })));
  await layers.run();
  await layers.send([{ at: Date.now() - 40 * DAY }]);
  expect((await layers.ask('daily')).totals.n).toBe(2);
  expect((await layers.operations.verify({})).ok).toBe(true);
  expect((await layers.run()).drift).toBe(0);
  expect((await layers.generation()).views[0].pages).toMatchObject([{ cells: 2 }]);
  await layers.edit({ daily: { ...daily, keep: '90d' } });
  await until(async () => expect((await layers.ask('daily')).totals.n).toBe(4));
});

it('serves a view that outgrows memory from its pages', async () => {
  await using layers = await openLayers({ fields, views: { byId }, tuning: { cellsInMemory: 40, spillCells: 25 } });
  for (let from = 0; from < 500; from += 50) await layers.send(ids(from, from + 50));
  await until(async () =>
    expect(await layers.ask('byId', 'limit=0')).toMatchObject({ complete: true, totals: { n: 500 } }),
  );
  expect((await layers.ask('byId', 'limit=0')).batch).not.toBeNull();
});

it('stops a view with too many cells, says so, and leaves the others alone', async () => {
  const tuning = { cellsInMemory: 40, cellsPerView: 100 };
  await using layers = await openLayers({ fields, views: { byId, byKind }, tuning });
  for (let from = 0; from < 500; from += 50) await layers.send(ids(from, from + 50));
  await layers.run();
  const stopped = await layers.ask('byId', 'limit=0');
  expect(stopped).toMatchObject({ complete: false, reason: 'limit' });
  expect(stopped.totals.n).toBe(stopped.position[0] + stopped.position[1]);
  expect(await layers.ask('byKind')).toMatchObject({ complete: true, totals: { n: 500 } });
  await expect(layers.ask('byId', 'groupBy=')).resolves.toMatchObject({ rows: [{ n: stopped.totals.n }] });
});

it('refuses a query on a damaged page, names it, and rebuilds the view', async () => {
  await using layers = await openLayers({ fields, views: { byId } });
  await layers.send(ids(0, 10));
  await layers.run();
  const [id] = pageIds(await layers.generation());
  const page = Buffer.from(await layers.ports.pages.get('events', id));
  page[page.length - 3] ^= 1;
  await layers.ports.pages.remove('events', [id]);
  await layers.ports.pages.put('events', id, page);
  await expect(layers.ask('byId')).rejects.toMatchObject({ code: 'unavailable', message: expect.stringContaining(id) });
  await until(async () => expect((await layers.ask('byId')).totals.n).toBe(10));
});

it('merges small chunks below the cut, and no others', async () => {
  await using layers = await openLayers({ fields, views: { byId }, tuning: { graceMs: 200, mergeChunks: 5 } });
  for (let id = 0; id < 20; id++) await layers.send([{ id }], 0);
  await layers.run();
  for (let id = 20; id < 22; id++) await layers.send([{ id }], 0);
  await until(async () =>
    expect((await collect(layers.ports.archive.list(first, 0))).map(({ to }) => to)).toEqual([20, 21, 22]),
  );
  expect(await layers.run(true)).toMatchObject({ records: 22, drift: 0 });
});

it('makes up for the slots that passed while it was down, with one run', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2026-01-05T10:00:00Z'), shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
  await using layers = await openLayers({ fields, views: { byKind }, schedule: '0 3 * * *' });
  await layers.send(ids(0, 5));
  await until(async () => expect(await layers.ports.registers.get('runs/events')).not.toBeNull());
  expect(await layers.operations.status()).toMatchObject({
    nextRun: '2026-01-06T03:00:00.000Z',
    streams: [{ runs: [] }],
  });
  await layers.stop();
  vi.setSystemTime(new Date('2026-01-08T10:00:00Z'));
  await layers.start();
  await until(async () => {
    expect((await layers.operations.status()).streams[0].runs).toMatchObject([{ causes: ['schedule'], records: 5 }]);
  });
});
