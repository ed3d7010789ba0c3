import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { afterEach, expect, test, vi } from 'vitest';
import { sleep } from '../../src/shared/async.js';
import { servers, uniqueName } from '../support/backend.js';
import { openLog, stockKafka, withAdmin } from '../support/kafka.js';
import { outgoing, readValues } from '../support/log.js';
import { until } from '../support/until.js';

const require = createRequire(import.meta.url);
afterEach(() => vi.restoreAllMocks());

async function listen() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { server, address: `127.0.0.1:${server.address().port}` };
}

test('kafkajs is the version whose internals are used', () => {
  expect(require('kafkajs/package.json').version).toBe('2.2.4');
});

test("kafkajs's queue polls for ever, but not on Seamline's connections", async () => {
  const queue = require('kafkajs/src/network/requestQueue').prototype;
  const checks = vi.spyOn(queue, 'checkPendingRequests');
  const intervals = vi.spyOn(globalThis, 'setInterval');
  const log = await openLog();
  await log.ensure(uniqueName());
  expect(checks).toHaveBeenCalled();
  checks.mockClear();
  await sleep(200);
  expect(checks).not.toHaveBeenCalled();
  expect(intervals).not.toHaveBeenCalled();
  await withAdmin(() => until(() => expect(checks.mock.calls.length).toBeGreaterThan(20)));
  await log.close();
});

test("records never pass through kafkajs's decoder, which an application's own consumer still has", async () => {
  const varints = vi.spyOn(require('kafkajs/src/protocol/decoder').prototype, 'readVarInt');
  const [log, topic] = [await openLog(), uniqueName()];
  await log.ensure(topic);
  await log.append(topic, [outgoing(0, 'a', 'b')]);
  expect(await readValues(log, topic)).toEqual(['a', 'b']);
  expect(varints).not.toHaveBeenCalled();

  const consumer = stockKafka().consumer({ groupId: uniqueName(), maxWaitTimeInMs: 100 });
  const seen = [];
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({ eachMessage: async ({ message }) => void seen.push(`${message.value}`) });
  await until(() => expect(seen).toEqual(['a', 'b']));
  expect(varints).toHaveBeenCalled();
  await Promise.all([consumer.disconnect(), log.close()]);
});

test('a missing broker is one line that names Kafka and its setting', async () => {
  const { server, address } = await listen();
  await once(server.close(), 'close');
  const error = await openLog({ brokers: [address] }).catch((thrown) => thrown);
  expect(error.code).toBe('unavailable');
  expect(error.message).toMatch(new RegExp(`^Cannot connect to Kafka .*${address}.*KAFKA_BROKERS.*$`));
});

test('a first broker that never answers is passed over', async () => {
  const { server, address } = await listen();
  const [log, topic] = [await openLog({ brokers: [address, servers.kafka] }), uniqueName()];
  await log.ensure(topic);
  expect(await log.partitionCount(topic)).toBe(4);
  await log.close();
  server.close();
});
