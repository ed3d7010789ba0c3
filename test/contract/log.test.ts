import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sleep } from '../../src/shared/async.js';
import { LIMITS } from '../../src/shared/limits.js';
import { onCluster, uniqueName } from '../support/backend.js';
import { openLog } from '../support/kafka.js';
import { outgoing, readChunks, readRecords, readValues, recordsOf } from '../support/log.js';
import { until } from '../support/until.js';
import { openBackend } from './open.js';

let backend;
let log;
beforeAll(async () => {
  // The log alone needs no keyspace.
  backend = await (onCluster ? openLog() : openBackend());
  log = onCluster ? backend : backend.log;
});
afterAll(() => backend?.close());

async function newTopic() {
  const topic = uniqueName();
  await log.ensure(topic);
  return topic;
}

const holds = (topic, values, options = {}) =>
  until(async () => expect(await readValues(log, topic, options)).toEqual(values));
const fetchOptions = { maxBytes: 1 << 20, waitMs: 0 };

describe('topics', () => {
  test('a new topic is empty, and ensuring it again changes nothing', async () => {
    const topic = uniqueName();
    await Promise.all([log.ensure(topic), log.ensure(topic)]);
    const count = await log.partitionCount(topic);
    expect(count).toBeGreaterThan(0);
    expect(await log.bounds(topic)).toEqual(Array.from({ length: count }, () => ({ start: 0, end: 0 })));
    await log.append(topic, [outgoing(0, 'a', 'b')]);
    await log.ensure(topic);
    expect((await log.bounds(topic))[0]).toEqual({ start: 0, end: 2 });
  });

  test('a missing topic has no bounds, and is not created by asking', async () => {
    const topic = uniqueName();
    await expect(log.bounds(topic)).rejects.toThrow(topic);
    await expect(log.append(topic, [outgoing(0, 'a')])).rejects.toThrow(topic);
    await expect(log.bounds(topic)).rejects.toThrow(topic);
  });

  test('a lone member is given every partition', async () => {
    const topics = [await newTopic(), await newTopic()];
    let share = [];
    const membership = await log.join(topics, (given) => (share = given));
    const count = await log.partitionCount(topics[0]);
    const all = topics.flatMap((topic) => Array.from({ length: count }, (_, partition) => ({ topic, partition })));
    await until(() => expect(new Set(share)).toEqual(new Set(all)));
    membership.commit(all[0], 0);
    expect(membership.problem()).toBeNull();
    await membership.leave();
  });
});

describe('appending', () => {
  test('keeps order, and null apart from empty', async () => {
    const topic = await newTopic();
    expect(await log.append(topic, [outgoing(0, 'a', null, '')])).toEqual({ 0: 3 });
    expect(await log.append(topic, [outgoing(0, 'b'), outgoing(0, 'c', 'd')])).toEqual({ 0: 6 });
    expect(await log.append(topic, [])).toEqual({});
    await holds(topic, ['a', null, '', 'b', 'c', 'd']);
  });

  test('reaches every partition', async () => {
    const topic = await newTopic();
    const partitions = Array.from({ length: await log.partitionCount(topic) }, (_, partition) => partition);
    const appended = await log.append(
      topic,
      partitions.map((partition) => outgoing(partition, `p${partition}`)),
    );
    expect(appended).toEqual(Object.fromEntries(partitions.map((partition) => [partition, 1])));
    for (const partition of partitions) await holds(topic, [`p${partition}`], { partition });
  });

  test('writes none of the batches if one cannot be written', async () => {
    const topic = await newTopic();
    await expect(log.append(topic, [outgoing(0, 'never'), outgoing(9999, 'nowhere')])).rejects.toThrow();
    await log.append(topic, [outgoing(0, 'after')]);
    await holds(topic, ['after']);
  });

  test('writes each of many concurrent appends once, and tells each its own offset', async () => {
    const topic = await newTopic();
    const append = (n) => log.append(topic, [...(n % 5 ? [] : [outgoing(0, `before ${n}`)]), outgoing(0, `${n}`)]);
    const ends = await Promise.all(Array.from({ length: 50 }, (_, n) => append(n)));
    await until(async () => {
      const records = await readRecords(log, topic);
      expect(records).toHaveLength(60);
      const found = ends.map((end) => records.find(({ offset }) => offset === end[0] - 1)?.value);
      expect(found).toEqual(ends.map((_, n) => `${n}`));
    });
  });

  test('accepts the largest record', async () => {
    const topic = await newTopic();
    await log.append(topic, [outgoing(0, 'x'.repeat(LIMITS.recordBytes))]);
    const [value] = await readValues(log, topic, { maxBytes: 1000 });
    expect(value).toHaveLength(LIMITS.recordBytes);
  });
});

describe('reading', () => {
  test('chunks tile, whatever their size, and may start inside a batch', async () => {
    const topic = await newTopic();
    const values = Array.from({ length: 30 }, (_, n) => `${n}`.padEnd(100));
    for (let n = 0; n < 30; n += 3) await log.append(topic, [outgoing(0, ...values.slice(n, n + 3))]);
    for (const maxBytes of [1, 1000, 1 << 20]) {
      const chunks = await readChunks(log, topic, { from: 4, maxBytes });
      expect(chunks.map(({ from }) => from)).toEqual([4, ...chunks.slice(0, -1).map(({ to }) => to)]);
      expect(chunks.at(-1).to).toBe(30);
      expect(chunks.flatMap(recordsOf).map(({ value }) => value)).toEqual(values.slice(4));
      expect(chunks.length > 1).toBe(maxBytes < 3000);
    }
  });

  test('tells a chunk, the end and beyond the end apart', async () => {
    const topic = await newTopic();
    await log.append(topic, [outgoing(0, 'a', 'b')]);
    const reader = log.reader({ topic, partition: 0 });
    expect(await reader.fetch(2, { ...fetchOptions, waitMs: 20 })).toEqual({ kind: 'idle' });
    expect(await reader.fetch(3, fetchOptions)).toEqual({ kind: 'out_of_range' });
    expect(await reader.fetch(0, fetchOptions)).toMatchObject({ kind: 'chunk', chunk: { from: 0, to: 2 }, logEnd: 2 });
    await reader.close();
  });

  test('a waiting fetch delays nothing else, wakes on an append, and ends on close', async () => {
    const [quiet, busy] = [await newTopic(), await newTopic()];
    const [quietReader, busyReader] = [quiet, busy].map((topic) => log.reader({ topic, partition: 0 }));
    // Longer than the test may take.
    const forLong = { ...fetchOptions, waitMs: 600_000 };
    const [unanswered, woken] = [quietReader.fetch(0, forLong), busyReader.fetch(0, forLong)];
    await sleep(100);
    await log.append(busy, [outgoing(0, 'a')]);
    expect(recordsOf((await woken).chunk)).toMatchObject([{ offset: 0, value: 'a' }]);
    await Promise.all([quietReader.close(), busyReader.close()]);
    expect(await unanswered).toEqual({ kind: 'idle' });
  });
});

describe('producers', () => {
  test('progress is stored with the records, for each topic and id', async () => {
    const [topic, other] = [await newTopic(), await newTopic()];
    const id = '__proto__ "é" \ud800';
    const first = await log.producer(topic, id);
    expect(first.progress).toBeNull();
    expect(await first.commit([outgoing(0, 'a'), outgoing(0, 'b')], 'one')).toEqual({ 0: 2 });
    expect(await first.commit([], 'two é')).toEqual({});
    await first.close();
    expect((await log.producer(topic, id)).progress).toBe('two é');
    expect((await log.producer(topic, '__proto__ "é" \ud801')).progress).toBeNull();
    expect((await log.producer(other, id)).progress).toBeNull();
    await holds(topic, ['a', 'b']);
  });

  test('opening an id again fences its earlier producer', async () => {
    const topic = await newTopic();
    const earlier = await log.producer(topic, 'id');
    await earlier.commit([outgoing(0, 'a')], '1');
    const later = await log.producer(topic, 'id');
    await expect(earlier.commit([outgoing(0, 'zombie')], 'wrong')).rejects.toMatchObject({ code: 'fenced' });
    await earlier.close();
    expect(later.progress).toBe('1');
    await later.commit([outgoing(0, 'b')], '2');
    await holds(topic, ['a', 'b']);
    expect((await log.producer(topic, 'id')).progress).toBe('2');
  });

  test('rivals that resume from the progress write everything once', async () => {
    const topic = await newTopic();
    const values = Array.from({ length: 12 }, (_, n) => `${n}`);
    const rival = async (pauseMs) => {
      for (;;) {
        try {
          const producer = await log.producer(topic, 'id');
          for (let n = Number(producer.progress); n < values.length; n++) {
            await producer.commit([outgoing(0, values[n])], `${n + 1}`);
          }
          return;
        } catch (error) {
          expect(error.code).toBe('fenced');
          await sleep((pauseMs *= 1.5));
        }
      }
    };
    await Promise.all([rival(10), rival(17), rival(29)]);
    await holds(topic, values);
  });

  test('progress lasts keepMs', async () => {
    const topic = await newTopic();
    const [day, moment] = [{ keepMs: 86_400_000 }, { keepMs: 200 }];
    await (await log.producer(topic, 'day', day)).commit([], 'kept');
    await (await log.producer(topic, 'moment', moment)).commit([], 'gone');
    await sleep(250);
    expect((await log.producer(topic, 'moment', moment)).progress).toBeNull();
    expect((await log.producer(topic, 'day', day)).progress).toBe('kept');
  });
});
