import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { uniqueName } from '../support/backend.js';
import { kcat, openLog, stockProducer, withAdmin } from '../support/kafka.js';
import { outgoing, readValues } from '../support/log.js';
import { until } from '../support/until.js';

const Connection = createRequire(import.meta.url)('kafkajs/src/network/connection');

const API = { produce: 0, addPartitions: 24, endTransaction: 26 };
const namespace = uniqueName();
let log;
beforeAll(async () => (log = await openLog({ namespace, env: { KAFKA_PARTITIONS: '2' } })));
afterAll(() => log.close());
afterEach(() => vi.restoreAllMocks());

async function newTopic() {
  const topic = uniqueName();
  await log.ensure(topic);
  return topic;
}

/** Calls `onRequest` with each request's API key as it goes to the broker. A promise that it gives holds the request. */
function watchRequests(onRequest) {
  const { write } = Socket.prototype;
  vi.spyOn(Socket.prototype, 'write').mockImplementation(function (bytes, ...rest) {
    const held = Buffer.isBuffer(bytes) && bytes.includes('seamline') && onRequest(bytes.readInt16BE(4), this);
    if (!(held instanceof Promise)) return write.call(this, bytes, ...rest);
    void held.then(() => write.call(this, bytes, ...rest));
    return true;
  });
}

/** The broker applies the next such request, and the connection breaks in place of its answer. */
function loseAnswerTo(api) {
  const lost = { count: 0 };
  let doomed;
  watchRequests((key, socket) => {
    if (key === api && lost.count++ === 0) doomed = socket;
  });
  const { processData } = Connection.prototype;
  vi.spyOn(Connection.prototype, 'processData').mockImplementation(function (response) {
    if (this.socket === doomed) doomed.destroy(new Error('reset'));
    else processData.call(this, response);
  });
  return lost;
}

const seenByKcat = async (topic) =>
  (await kcat(['-C', '-t', topic, '-e', '-q', '-X', 'check.crcs=true'])).split('\n').filter(Boolean).toSorted();

test('a lone batch is one request', async () => {
  const topic = await newTopic();
  await log.append(topic, [outgoing(0, 'a')]);
  const requests = [];
  watchRequests((key) => void requests.push(key));
  await log.append(topic, [outgoing(0, 'b')]);
  const METADATA = 3;
  expect(requests.filter((key) => key !== METADATA)).toEqual([API.produce]);
});

test('a lone batch whose answer is lost is stored once', async () => {
  const topic = await newTopic();
  const lost = loseAnswerTo(API.produce);
  expect(await log.append(topic, [outgoing(0, 'a', 'b')])).toEqual({ 0: 2 });
  expect(lost.count).toBeGreaterThan(1);
  await log.append(topic, [outgoing(0, 'c')]);
  expect(await seenByKcat(topic)).toEqual(['a', 'b', 'c']);
});

test.each(Object.keys(API))('a transaction that loses the answer to %s is stored once', async (name) => {
  const topic = await newTopic();
  const lost = loseAnswerTo(API[name]);
  await log.append(topic, [outgoing(0, 'a'), outgoing(1, 'b'), outgoing(0, 'c')]);
  expect(lost.count).toBeGreaterThan(1);
  await log.append(topic, [outgoing(0, 'd'), outgoing(1, 'e')]);
  await until(async () => expect(await seenByKcat(topic)).toEqual(['a', 'b', 'c', 'd', 'e']));
});

test("a batch over the topic's limit aborts its transaction, and names the setting", async () => {
  const topic = uniqueName();
  const configEntries = [{ name: 'max.message.bytes', value: '1000' }];
  await withAdmin((admin) => admin.createTopics({ waitForLeaders: false, topics: [{ topic, configEntries }] }));
  await log.ensure(topic);
  await expect(log.append(topic, [outgoing(0, 'small'), outgoing(0, 'x'.repeat(2000))])).rejects.toMatchObject({
    code: 'too_large',
    message: expect.stringContaining('max.message.bytes'),
  });
  await log.append(topic, [outgoing(0, 'after')]);
  await until(async () => expect(await readValues(log, topic)).toEqual(['after']));
});

test('appends go on after the topic is recreated, which forgets their sequence numbers', async () => {
  const topic = await newTopic();
  const appendBothWays = async (age) => {
    await log.append(topic, [outgoing(0, `${age} 1`)]);
    await log.append(topic, [outgoing(1, `${age} 2`), outgoing(1, `${age} 3`)]);
  };
  await appendBothWays('old');
  await withAdmin((admin) => admin.deleteTopics({ topics: [topic] }));
  await until(() => expect(log.bounds(topic)).rejects.toThrow('does not exist'));
  await log.ensure(topic);
  await appendBothWays('new');
  await until(async () => expect(await seenByKcat(topic)).toEqual(['new 1', 'new 2', 'new 3']));
});

test('a producer fenced just before its commit leaves neither records nor progress', async () => {
  const topic = await newTopic();
  const elsewhere = await openLog({ namespace });
  const zombie = await log.producer(topic, 'id');
  await zombie.commit([outgoing(0, 'a')], '1');
  let successor;
  watchRequests((key) => key === API.endTransaction && !successor && (successor = elsewhere.producer(topic, 'id')));
  await expect(zombie.commit([outgoing(0, 'zombie')], 'wrong')).rejects.toMatchObject({ code: 'fenced' });
  expect((await successor).progress).toBe('1');
  await (await successor).commit([outgoing(0, 'b')], '2');
  expect((await log.producer(topic, 'id')).progress).toBe('2');
  await until(async () => expect(await seenByKcat(topic)).toEqual(['a', 'b']));
  await elsewhere.close();
});

test("progress is found beyond someone else's open transaction", async () => {
  const topic = await newTopic();
  const producer = await log.producer(topic, 'id');
  const stranger = await stockProducer({ transactionalId: uniqueName() });
  const open = await stranger.transaction();
  await open.send({ topic: `${namespace}.progress`, messages: [{ key: 'other', value: 'undecided' }] });
  await producer.commit([outgoing(0, 'a')], 'beyond');
  const elsewhere = await openLog({ namespace });
  expect((await elsewhere.producer(topic, 'id')).progress).toBe('beyond');
  await open.abort();
  await Promise.all([stranger.disconnect(), elsewhere.close()]);
});

test('progress topics are compacted, and expire only if asked to', async () => {
  const topic = await newTopic();
  await Promise.all([log.producer(topic, 'a'), log.producer(topic, 'b', { keepMs: 60_000 })]);
  const configOf = async (name) => {
    const { resources } = await withAdmin((admin) => admin.describeConfigs({ resources: [{ type: 2, name }] }));
    return Object.fromEntries(resources[0].configEntries.map((entry) => [entry.configName, entry.configValue]));
  };
  expect(await configOf(`${namespace}.progress`)).toMatchObject({ 'cleanup.policy': 'compact' });
  expect(await configOf(`${namespace}.progress.60000ms`)).toMatchObject({
    'cleanup.policy': 'compact,delete',
    'retention.ms': '60000',
  });
});

test('a topic that cannot be created says why', async () => {
  const demanding = await openLog({ env: { KAFKA_REPLICATION: '50' } });
  await expect(demanding.ensure(uniqueName())).rejects.toThrow(/^Kafka could not create.*replication factor/i);
  await demanding.close();
});
