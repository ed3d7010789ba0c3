import { Redis } from 'ioredis';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { openRedis } from '../../src/backends/cluster/redis/index.js';
import { clusterSettings } from '../../src/backends/cluster/settings.js';
import { silentLogger, uniqueName } from '../support/backend.js';
import { privateServers } from '../support/private-servers.js';
import { storesProcess } from '../support/stores-process.js';
import { until } from '../support/until.js';

const at = { stream: 's', partition: '0' };
const signal = new AbortController().signal;
const unavailable = { code: 'unavailable', message: expect.stringMatching(/^Redis is unavailable/) };
const delta = (from) => ({ from, to: from + 1, archiveEnd: from + 1, body: Buffer.alloc(1000) });

let servers, env, stores, redis;

const open = () => openRedis(clusterSettings(env), silentLogger);
const run = (children) =>
  stores.jobs.run({ id: uniqueName().replace('_', '-'), children, parent: null }, { signal, onProgress() {} });

/** A child named `hang` runs until the process stops working; this resolves once one has begun. */
async function work() {
  let begin;
  const hanging = new Promise((resolve) => (begin = resolve));
  const child = async (job, signal) => {
    if (job === 'fail') throw new Error('It failed.');
    if (job !== 'hang') return job;
    begin();
    return new Promise((resolve) => signal.addEventListener('abort', resolve));
  };
  await stores.jobs.work({ child, parent: async (_, results) => results.length }, 2);
  return { hanging };
}

beforeAll(async () => {
  servers = await privateServers(['redis']);
  redis = new Redis(servers.env.REDIS_URL, { retryStrategy: () => 100 }).on('error', () => {});
});

afterAll(async () => {
  redis.disconnect();
  await servers.remove();
});

beforeEach(async () => {
  await servers.run('up', 'redis');
  env = { ...servers.env, SEAMLINE_NAMESPACE: uniqueName() };
  stores = await open();
});

afterEach(() => stores.close());

describe('on a Redis that misbehaves', () => {
  it('a flush fails the flow in progress, and the workers take the next', async () => {
    const { hanging } = await work();
    const flow = run(['hang']);
    await hanging;
    await redis.flushall();
    await expect(flow).rejects.toThrow(/vanished/);
    expect(await run([1, 2, 3])).toBe(3);
  });

  it('calls fail while it is down, and deltas, hints and jobs work again once it is back', async () => {
    const other = await open();
    const { hanging } = await work();
    await stores.deltas.mark(at, { from: null, to: 0, archiveEnd: 0 });
    const interrupted = [run(['hang']), stores.deltas.read('s', { 0: 0 }, { waitMs: 60_000, signal })];
    const failures = Promise.all(interrupted.map((call) => expect(call).rejects.toMatchObject(unavailable)));
    await hanging;
    await servers.run('kill', 'redis');
    await failures;
    await expect(stores.deltas.heads('s', ['0'])).rejects.toMatchObject(unavailable);
    await expect(run([1])).rejects.toMatchObject(unavailable);
    await expect(open()).rejects.toThrow(/^Cannot connect to Redis at 127.0.0.1:\d+: .*REDIS_URL\.$/);

    await servers.run('up', 'redis');
    await until(() => stores.deltas.heads('s', ['0']));
    const waiting = stores.deltas.read('s', { 0: 0 }, { waitMs: 30_000, signal });
    await stores.deltas.mark(at, { from: null, to: 0, archiveEnd: 0 });
    await stores.deltas.append(at, delta(0), 1e6);
    expect((await waiting).get('0')).toEqual([delta(0)]);
    expect(await run([1, 2])).toBe(2);
    const heard = [];
    other.hints.listen((key) => heard.push(key));
    await until(() => {
      stores.hints.send('key');
      expect(heard).toContain('key');
    });
    await other.close();
  });

  it("a delta log's size is right after a restore, and a full Redis still reads and trims", async () => {
    const key = `${env.SEAMLINE_NAMESPACE}:deltas:s:0`;
    const size = async () => (await stores.deltas.heads('s', ['0'])).get('0').bytes;
    await stores.deltas.mark(at, { from: null, to: 0, archiveEnd: 0 });
    await stores.deltas.append(at, delta(0), 1e6);
    const before = await stores.deltas.append(at, delta(1), 1e6);
    const snapshot = await redis.dumpBuffer(key);
    const after = await stores.deltas.append(at, delta(2), 1e6);
    await redis.restore(key, 0, snapshot, 'REPLACE');
    expect(await size()).toBe(before);
    await redis.config('SET', 'maxmemory', 1);
    try {
      await expect(stores.deltas.append(at, delta(2), 1e6)).rejects.toThrow(/Redis is unavailable: OOM/);
      await stores.deltas.trim(at, 2);
      expect(await size()).toBe(after - before);
    } finally {
      await redis.config('SET', 'maxmemory', 0);
    }
  });

  it.each(['SIGKILL', 'SIGSTOP'])('closing after it got %s lets the process end', async (blow) => {
    using child = storesProcess(
      'Redis',
      env,
      `await stores.jobs.work({ child: () => new Promise(() => say('working')), parent() {} }, 2);
       const signal = new AbortController().signal;
       stores.jobs.run({ id: 'a', children: [1] }, { signal, onProgress() {} }).catch(() => {});
       stores.deltas.read('s', { 0: 0 }, { waitMs: 600_000, signal }).catch(() => {});
       await told();
       await stores.close();`,
    );
    expect(await child.heard()).toBe('working');
    servers.signal('redis', blow);
    child.tell();
    expect(await child.exited).toBe(0);
    await servers.run('kill', 'redis');
  });
});

describe('BullMQ flows', () => {
  it('leave nothing behind, whether they finish or fail', async () => {
    await work();
    await run([1, 2, 3]);
    await expect(run([1, 'fail', 2, 3, 4, 5])).rejects.toThrow('It failed.');
    await until(async () => expect(await redis.keys(`${env.SEAMLINE_NAMESPACE}:*flow*`)).toEqual([]));
  });

  it('fail when their worker is frozen, and when nobody takes them', async () => {
    const body = `await stores.jobs.work({ child: () => new Promise(() => say('working')), parent() {} }, 1);`;
    using worker = storesProcess('Redis', env, body);
    const held = expect(run([1])).rejects.toThrow(/worker died or was stopped/);
    await worker.heard();
    worker.kill('SIGSTOP');
    const alone = await openRedis(clusterSettings({ ...env, SEAMLINE_NAMESPACE: uniqueName() }), silentLogger);
    const untaken = alone.jobs.run({ id: 'a', children: [1], parent: null }, { signal, onProgress() {} });
    await Promise.all([held, expect(untaken).rejects.toThrow(/no process with the batch role/)]);
    await alone.close();
  });
});
