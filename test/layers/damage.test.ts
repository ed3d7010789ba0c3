import { expect, it, onTestFinished, vi } from 'vitest';
import { encodeDelta } from '../../src/shared/delta.js';
import { SeamlineError } from '../../src/shared/errors.js';
import { partitionsDocument } from '../../src/shared/state/partitions.js';
import { collect } from '../support/collect.js';
import { openLayers } from '../support/layers.js';
import { until } from '../support/until.js';

const fields = { id: 'integer', text: 'text', word: { words: 'text' } };
const all = { measures: { n: 'count' } };
const refuse = () => Promise.reject(new SeamlineError('unavailable', 'The store is down.'));

it('publishes the other views when one record is too much for one of them', async () => {
  const latest = { groupBy: ['word'], measures: { text: { last: 'text' } } };
  await using layers = await openLayers({ fields, views: { all, latest } });
  await layers.send([{ text: Array.from({ length: 10_000 }, (_, index) => `word${index}`).join(' ') }]);
  await layers.run();
  expect(await layers.ask('all')).toMatchObject({ complete: true, totals: { n: 1 }, batch: { position: { 0: 1 } } });
  expect(await layers.ask('latest')).toMatchObject({ complete: false, reason: 'limit', rows: [] });
});

it('counts large cells for more against every limit on memory', async () => {
  const bodies = { groupBy: ['id'], measures: { text: { last: 'text' } } };
  await using layers = await openLayers({
    fields,
    views: { bodies },
    tuning: { cellsInMemory: 400, spillCells: 100, chunkBytes: 30_000 },
  });
  const spills = [];
  const { put } = layers.ports.pages;
  layers.ports.pages.put = (stream, id, page) => (id.includes('spill') && spills.push(id), put(stream, id, page));
  for (let id = 0; id < 20; id++) await layers.send([{ id, text: 'x'.repeat(12_800) }], 0);
  await until(async () => expect((await layers.ask('bodies', 'limit=1')).batch).not.toBeNull());
  spills.length = 0;
  await layers.run(true);
  expect(spills.length).toBeGreaterThanOrEqual(10);
  await expect(layers.ask('bodies')).rejects.toMatchObject({ code: 'limit' });
});

it('is not complete while it sees the heads but cannot read the deltas', async () => {
  await using layers = await openLayers({ fields, views: { all } });
  const { deltas } = layers.ports;
  const read = deltas.read.bind(deltas);
  let refused = false;
  deltas.read = () => ((refused = true), refuse());
  await until(() => expect(refused).toBe(true));
  const sent = layers.send([{ id: 1 }]);
  await until(async () => expect(await layers.ask('all')).toMatchObject({ complete: false, totals: { n: 0 } }));
  deltas.read = read;
  await sent;
});

it('never counts a damaged delta, and repairs the chain by a run', async () => {
  await using layers = await openLayers({ fields, views: { all } });
  const { deltas } = layers.ports;
  const append = deltas.append.bind(deltas);
  deltas.append = (at, delta, cap) =>
    append(at, { ...delta, body: Buffer.from(delta.body.toString('latin1').replace('[1]', '[7]'), 'latin1') }, cap);
  await layers.send([{ id: 1 }]);
  await until(async () =>
    expect(await layers.ask('all')).toMatchObject({ totals: { n: 1 }, batch: { position: { 0: 1 } } }),
  );
});

it('leaves no pages behind while runs keep failing', async () => {
  const byId = { groupBy: ['id'], ...all };
  await using layers = await openLayers({ fields, views: { all, byId }, tuning: { graceMs: 100 } });
  const { pages } = layers.ports;
  const { put } = pages;
  let written = 0;
  pages.put = (stream, id, page) => (id.includes('view') && written++ % 2 === 1 ? refuse() : put(stream, id, page));
  await layers.send([{ id: 1 }]);
  await expect(layers.run()).rejects.toMatchObject({ code: 'run_failed' });
  await until(async () => expect(await collect(pages.list('events'))).toEqual([]));
});

it('leaves out a rolled-up window that `keep` has cut into', async () => {
  const DAY = 86_400_000;
  const recent = { window: '1s', keep: '1d', ...all };
  await using layers = await openLayers({ fields: { at: 'time' }, time: 'at', views: { recent } });
  const today = Date.now() - (Date.now() % DAY);
  await layers.send([today - DAY, today - 1, today + DAY].map((at) => ({ at })));
  await layers.run();
  const { rows } = await layers.ask('recent', 'window=1d');
  expect(rows.map((row) => Date.parse(row.windowStart))).toEqual([today + DAY]);
});

it('is ready again as soon as collecting pages works again', async () => {
  await using layers = await openLayers({ fields, views: { all }, tuning: { graceMs: 2000 } });
  const { pages } = layers.ports;
  const { list } = pages;
  const tries = [];
  pages.list = (stream) => {
    if (tries.push(Date.now()) < 3) throw new SeamlineError('unavailable', 'The store is down.');
    return list(stream);
  };
  await layers.send([{ id: 1 }]);
  await layers.run();
  await until(() => expect(tries).toHaveLength(3));
  expect(tries[2] - tries[0]).toBeLessThan(2 * 2000);
});

it('does not count a delta that was made after a loss which the store no longer has on record', async () => {
  await using layers = await openLayers({ fields, views: { all } });
  const { fingerprint } = await layers.ask('all');
  const { deltas } = layers.ports;
  const append = deltas.append.bind(deltas);
  const short = encodeDelta({ records: 0, cells: new Map([[fingerprint, '[]']]), omitted: new Map() }, 1);
  deltas.append = (at, delta, cap) => append(at, { ...delta, body: short }, cap);
  const { run } = layers.ports.jobs;
  layers.ports.jobs.run = refuse;
  const sent = layers.send([{ id: 1 }]);
  await until(async () => expect(await layers.ask('all')).toMatchObject({ complete: false, position: { 0: 0 } }));
  layers.ports.jobs.run = run;
  await sent;
  await until(async () => expect(await layers.ask('all')).toMatchObject({ complete: true, totals: { n: 1 } }));
});

it('puts back a partition that a restored store has forgotten, and goes on counting it', async () => {
  await using layers = await openLayers({ fields, views: { all } });
  await layers.send([{ id: 1 }], 0);
  const document = partitionsDocument(layers.ports, 'events');
  // Not as its writer would register it again.
  await document.update((list) => ({ ...list, partitions: list.partitions.map((each) => ({ ...each, origin: 1 })) }));
  await layers.run();
  const { partitions } = await document.read();
  await document.update((list) => ({ ...list, partitions: partitions.slice(1) }));
  await until(async () => expect((await document.read()).partitions).toEqual(partitions));
  await layers.send([{ id: 2 }], 0);
  expect(await layers.ask('all')).toMatchObject({ complete: true, totals: { n: 2 } });
});

it('looks at the log again if it was paused during its last look', async () => {
  await using layers = await openLayers({ fields, views: { all } });
  await layers.stop();
  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
  const { log } = layers.ports;
  const openReader = log.reader.bind(log);
  let looks = 0;
  log.reader = (at) => {
    const reader = openReader(at);
    if (at.partition === 0 && looks++ === 0) reader.topicId = async () => (vi.setSystemTime(Date.now() + 9000), null);
    return reader;
  };
  await layers.start();
  await layers.send([{ id: 1 }], 0);
  await until(() => expect(looks).toBe(2));
});

it.each([
  { to: 5, archiveEnd: 5 },
  { to: 1, archiveEnd: 5 },
])('recovers when the log and the archive were both restored to before a head at %j', async (head) => {
  await using layers = await openLayers({ fields, views: { all } });
  await layers.send([{ id: 1 }], 0);
  await layers.stop();
  const at = { stream: 'events', partition: '0' };
  await layers.ports.deltas.drop(at);
  await layers.ports.deltas.mark(at, { from: null, ...head });
  await layers.start();
  await until(async () => expect(await layers.ask('all')).toMatchObject({ complete: true, totals: { n: 1 } }));
});
