import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Link } from '../../src/backends/cluster/kafka/link.js';
import { batchHeaders } from '../../src/shared/records/batch-headers.js';
import { uniqueName } from '../support/backend.js';
import { deleteRecords, kcat, openLog, stockProducer, withAdmin } from '../support/kafka.js';
import { outgoing, readChunks, readRecords, readValues, recordsOf } from '../support/log.js';
import { until } from '../support/until.js';

let log;
beforeAll(async () => (log = await openLog({ env: { KAFKA_PARTITIONS: '1' } })));
afterAll(() => log.close());

async function newTopic() {
  const topic = uniqueName();
  await log.ensure(topic);
  return topic;
}

test.each([
  ['gzip', 1],
  ['snappy', 2],
  ['lz4', 3],
  ['zstd', 4],
])('reads %s as librdkafka writes it', async (name, codec) => {
  const topic = await newTopic();
  const lines = Array.from({ length: 3000 }, (_, n) => `${n},the same words over and over,é`);
  await kcat(['-P', '-t', topic, '-z', name, '-X', 'linger.ms=500'], { input: lines.join('\n') });
  const chunks = await readChunks(log, topic);
  expect(chunks.flatMap(({ batches }) => [...batchHeaders(batches)]).map((header) => header.codec)).toContain(codec);
  expect(chunks.flatMap(recordsOf).map(({ value }) => value)).toEqual(lines);
});

test('reads null keys and values', async () => {
  const topic = await newTopic();
  await kcat(['-P', '-t', topic, '-K', ':', '-Z'], { input: 'k:\n:v\nk:v\n' });
  expect(await readRecords(log, topic)).toEqual([
    { offset: 0, key: 'k', value: null },
    { offset: 1, key: null, value: 'v' },
    { offset: 2, key: 'k', value: 'v' },
  ]);
});

test('skips aborted transactions, however they interleave and wherever a fetch begins or ends', async () => {
  const topic = await newTopic();
  const producers = await Promise.all([0, 1, 2].map(() => stockProducer({ transactionalId: uniqueName() })));
  const [a, b, c] = await Promise.all(producers.map((producer) => producer.transaction()));
  // A key of four zero bytes looks like an abort marker's.
  const send = (transaction, value) => transaction.send({ topic, messages: [{ key: Buffer.alloc(4), value }] });
  await log.append(topic, [outgoing(0, 'plain')]);
  await send(a, 'aborted a1');
  await send(b, 'aborted b1');
  await send(c, 'c1');
  await send(b, 'aborted b2');
  await send(a, 'aborted a2');
  await b.abort();
  const again = await producers[1].transaction();
  await send(again, 'b3');
  await send(a, 'aborted a3');
  await again.commit();
  await send(c, 'c2');
  await c.commit();
  expect(await readValues(log, topic)).toEqual(['plain']);
  expect(await log.bounds(topic)).toEqual([{ start: 0, end: 1 }]);
  expect((await log.bounds(topic, { uncommitted: true }))[0].end).toBeGreaterThanOrEqual(9);
  await a.abort();
  await Promise.all(producers.map((producer) => producer.disconnect()));

  await until(async () => expect(await log.bounds(topic)).toEqual([{ start: 0, end: 13 }]));
  const all = await readRecords(log, topic);
  expect(all.map(({ value }) => value)).toEqual(['plain', 'c1', 'b3', 'c2']);
  for (let from = 0; from < 13; from++) {
    for (const maxBytes of [1, 200, 1 << 20]) {
      const chunks = await readChunks(log, topic, { from, maxBytes });
      expect(chunks.flatMap(recordsOf)).toEqual(all.filter(({ offset }) => offset >= from));
      expect(chunks.at(-1).to).toBe(13);
    }
  }
});

test('advances from any offset that compaction removed', async () => {
  const topic = uniqueName();
  const config = { 'cleanup.policy': 'compact', 'segment.ms': '100', 'min.cleanable.dirty.ratio': '0' };
  const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
  await withAdmin((admin) =>
    admin.createTopics({ waitForLeaders: false, topics: [{ topic, numPartitions: 1, configEntries }] }),
  );
  await log.ensure(topic);
  // Each run is a producer whose last batch stays behind, emptied. The first batch loses its tail.
  for (const input of ['kept:0\nk:1\nk:2\n', 'k:3\nk:4\n', 'k:5\n', 'last:6\n']) {
    await kcat(['-P', '-t', topic, '-K', ':', '-X', 'enable.idempotence=true', '-X', 'linger.ms=150'], { input });
  }
  await until(async () => expect(await readValues(log, topic)).toEqual(['0', '5', '6']), 100_000);
  for (let from = 1; from <= 5; from++) {
    const chunks = await readChunks(log, topic, { from, maxBytes: 1 });
    expect(chunks.flatMap(recordsOf).map(({ offset }) => offset)).toEqual([5, 6]);
  }
});

test('reports an offset that retention removed, and does not jump', async () => {
  const topic = await newTopic();
  await log.append(topic, [outgoing(0, 'a', 'b', 'c')]);
  await deleteRecords(topic, [{ partition: 0, offset: '2' }]);
  await expect(readChunks(log, topic, { from: 1 })).rejects.toThrow('out_of_range');
  expect(await log.bounds(topic)).toEqual([{ start: 2, end: 3 }]);
  expect(await readValues(log, topic, { from: 2 })).toEqual(['c']);
});

test('a reader fails when its topic is deleted, and never reads another of that name', async () => {
  const topic = await newTopic();
  const reader = log.reader({ topic, partition: 0 });
  const fetch = () => reader.fetch(0, { maxBytes: 1000, waitMs: 0 });
  await fetch();
  await withAdmin((admin) => admin.deleteTopics({ topics: [topic] }));
  await until(() =>
    expect(fetch()).rejects.toMatchObject({ code: 'unavailable', message: expect.stringMatching(/^Kafka/) }),
  );
  await until(() => expect(log.bounds(topic)).rejects.toThrow('does not exist'));
  await log.ensure(topic);
  await log.append(topic, [outgoing(0, 'new')]);
  await expect(fetch()).rejects.toThrow('the topic has been deleted');
  const next = log.reader({ topic, partition: 0 });
  expect(await next.topicId()).toMatch(/^[\w-]{22}$/);
  expect(await next.topicId()).not.toBe(await reader.topicId());
  expect(await readValues(log, topic)).toEqual(['new']);
  await Promise.all([reader.close(), next.close()]);
});

test('a reader goes by name where the broker is too old for topic ids', async () => {
  const topic = await newTopic();
  await log.append(topic, [outgoing(0, 'a', 'b')]);
  using _old = vi.spyOn(Link.prototype, 'supports').mockReturnValue(false);
  const reader = log.reader({ topic, partition: 0 });
  expect(await reader.topicId()).toBeNull();
  expect(await readValues(log, topic)).toEqual(['a', 'b']);
  await reader.close();
});
