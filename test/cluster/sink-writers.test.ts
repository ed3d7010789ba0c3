import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { clusterSettings } from '../../src/backends/cluster/settings.js';
import { sinkOpener } from '../../src/backends/sinks/index.js';
import { clusterEnv, silentLogger, uniqueName } from '../support/backend.js';
import { openCql } from '../support/cql.js';
import { kcat, withAdmin } from '../support/kafka.js';
import { topicRows } from '../support/sink-topic.js';
import { until } from '../support/until.js';

const keyspace = uniqueName();
const openSink = sinkOpener(clusterSettings(clusterEnv(keyspace)), silentLogger, {});
const dimension = (name, type = 'text') => ({ name, type, role: 'dimension' });
const measure = (name, type = 'count') => ({ name, type, role: 'measure' });
const window = ['windowStart', 'windowEnd'].map((name) => ({ name, type: 'time', role: 'window' }));
const sales = [dimension('prod'), measure('total')];
const AWKWARD = [null, '', '(null)', '("")', '(not set)', '\ud800', '\ud801', '\ufffd', "'; --", '__proto__', '😀'];

let cql;
const writers = [];

async function open(target, columns, stamp = 1) {
  const defaults = { name: 'out', view: 'all', keyspace: null, contactPoints: null, datacenter: null, brokers: null };
  writers.push(await openSink({ ...defaults, kind: target.table ? 'cassandra' : 'kafka', ...target }, columns, stamp));
  return writers.at(-1);
}

beforeAll(async () => {
  cql = openCql();
  await cql.createKeyspace(keyspace);
});
afterEach(() => Promise.all(writers.splice(0).map((writer) => writer.close())));
afterAll(() => cql.close());

describe.each(['table', 'topic'])('a sink %s', (kind) => {
  it('keeps awkward dimensions apart, and finds and deletes them again', async () => {
    const target = { [kind]: uniqueName() };
    const columns = [...window, dimension('say "select"'), measure('total')];
    const times = { windowStart: '0001-01-01T00:00:00.000Z', windowEnd: '0001-01-02T00:00:00.000Z' };
    const rows = AWKWARD.map((value) => ({ ...times, 'say "select"': value, total: 1 }));
    const first = await open(target, columns);
    const keys = rows.map((row) => first.keyOf(row));
    await first.write(rows, [], 2);
    await first.write([], keys.slice(0, 3), 3);
    const held = await (await open(target, columns, 4)).heldKeys();
    expect(held.size).toBe(AWKWARD.length - 3);
    expect(held).toEqual(new Set(keys.slice(3)));
  });
});

describe('a sink table', () => {
  it('holds every type exactly, and a view without dimensions as one row', async () => {
    const columns = ['count', 'integer', 'decimal', 'time', 'text'].map((type) => measure(`a_${type}`, type));
    const values = { a_integer: `1${'0'.repeat(37)}`, a_decimal: '-1234567890123456789.000000000000000001' };
    const row = { ...values, a_count: 2 ** 40, a_time: '2026-01-05T10:05:00.123Z', a_text: null };
    await (await open({ table: 'types' }, columns)).write([row], [], 1);
    const [stored] = await cql.run(`SELECT * FROM ${keyspace}.types`);
    expect(JSON.parse(JSON.stringify(stored))).toEqual({ ...row, a_count: String(2 ** 40), view_name: 'all' });
  });

  it("ignores a former owner's late write", async () => {
    const writer = await open({ table: 'fenced' }, sales);
    await writer.write([{ prod: 'kept', total: 1 }], [writer.keyOf({ prod: 'gone' })], 20);
    await writer.write(
      [
        { prod: 'gone', total: 5 },
        { prod: 'kept', total: 5 },
      ],
      [],
      10,
    );
    await writer.write([], [writer.keyOf({ prod: 'kept' })], 11);
    expect(await cql.json(`${keyspace}.fenced`)).toEqual([{ prod: 'kept', total: 1 }]);
  });

  it('that someone else made keeps its types and columns, and refuses a value that does not fit', async () => {
    await cql.run(
      `CREATE TABLE ${keyspace}.theirs (prod text, stateCode text, total int, note text, PRIMARY KEY (stateCode, prod))`,
    );
    const writer = await open({ table: 'theirs' }, [...sales, dimension('stateCode'), measure('mean', 'decimal')]);
    const row = { prod: 'Laptop', stateCode: 'NY', total: 57, mean: '1.5' };
    await writer.write([row], [], 1);
    await expect(writer.write([{ ...row, total: 2 ** 31 }], [], 2)).rejects.toThrow(/refused a request.*2147483648/);
    const stored = { prod: 'Laptop', statecode: 'NY', total: 57, mean: 1.5, note: null };
    expect(await cql.json(`${keyspace}.theirs`)).toEqual([stored]);
    await expect(open({ table: 'theirs' }, sales)).rejects.toThrow(/primary key .* must be made of "prod" text/);
    expect(await cql.json(`${keyspace}.theirs`)).toEqual([stored]);
  });
});

describe('a sink topic', () => {
  it('fences a former owner, even one that opens it again', async () => {
    const target = { topic: uniqueName() };
    const former = await open(target, sales, 1);
    await (await open(target, sales, 10)).write([{ prod: 'a', total: 2 }], [], 11);
    await expect(former.write([{ prod: 'a', total: 1 }], [], 2)).rejects.toMatchObject({ code: 'fenced' });
    await expect(open(target, sales, 3)).rejects.toMatchObject({ code: 'fenced' });
    expect((await topicRows(target.topic)).rows).toEqual(new Map([['{"prod":"a"}', { prod: 'a', total: 2 }]]));
  });

  it("is compacted, leaves others' records alone, and keeps a key in its partition when more are added", async () => {
    const topic = uniqueName();
    const rows = Array.from({ length: 20 }, (_, index) => ({ prod: `p${index}`, total: 1 }));
    await (await open({ topic }, sales)).write(rows, [], 2);
    await kcat(['-P', '-t', topic, '-K', '|'], { input: 'theirs|1\n' });
    await withAdmin(async (admin) => {
      const resources = [{ type: 2, name: topic, configNames: ['cleanup.policy'] }];
      expect((await admin.describeConfigs({ resources })).resources[0].configEntries[0].configValue).toBe('compact');
      await admin.createPartitions({ topicPartitions: [{ topic, count: 7 }] });
      await until(async () => expect(await admin.fetchTopicOffsets(topic)).toHaveLength(7));
    });
    const writer = await open({ topic }, sales, 3);
    const held = await writer.heldKeys();
    expect(held.size).toBe(20);
    await writer.write([], [...held], 4);
    await until(async () => expect((await (await open({ topic }, sales, 5)).heldKeys()).size).toBe(0));
  });
});
