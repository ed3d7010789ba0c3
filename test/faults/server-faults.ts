import { cpSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { sleep } from '../../src/shared/async.js';
import { eventually } from './platform.js';

/** A process that cannot make progress must say so, and name the server. */
const blamed = ({ speed }, kind) =>
  eventually(async () => {
    const replies = await Promise.all(speed.map((member) => member.request('/readyz')));
    const unready = replies.filter(({ status }) => status === 503);
    expect(JSON.stringify(unready)).toMatch(new RegExp(kind, 'i'));
  });

const outage = (kind, verb) => async (platform) => {
  const names = platform.servers.named(kind);
  await platform.servers[verb](...names);
  await blamed(platform, kind);
  await platform.servers.up(...names);
};

/** Its connections stay open and silent, so only a timeout can save a caller. */
const freeze = (kind) => async (platform) => {
  const signal = (name) => platform.servers.named(kind).forEach((node) => platform.servers.signal(node, name));
  signal('SIGSTOP');
  await blamed(platform, kind);
  signal('SIGCONT');
};

/** Everything must go on while they are away. */
const loseOneOf =
  (...kinds) =>
  async (platform) => {
    const { servers, random, ledger } = platform;
    const victims = kinds.map((kind) => random.pick(servers.named(kind)));
    await servers.kill(...victims);
    const before = ledger.acknowledgements;
    await eventually(() => expect(ledger.acknowledgements).toBeGreaterThan(before + 100));
    await platform.counted('orders');
    await platform.published();
    await servers.up(...victims);
    await eventually(async () => {
      const { topics } = await platform.admin((admin) => admin.fetchTopicMetadata());
      expect(topics.flatMap(({ partitions }) => partitions).filter(({ isr }) => isr.length < 3)).toEqual([]);
    });
  };

export const serverFaults = {
  'kill-kafka': { brief: true, inject: outage('kafka', 'kill') },
  'kill-cassandra': { brief: true, inject: outage('cassandra', 'kill') },
  'kill-redis': { inject: outage('redis', 'kill') },
  'restart-kafka': { inject: outage('kafka', 'down') },
  'freeze-kafka': { consumerDied: true, inject: freeze('kafka') },
  'freeze-cassandra': { inject: freeze('cassandra') },
  'freeze-redis': { inject: freeze('redis') },
  'kill-one-broker': { nodes: 3, inject: loseOneOf('kafka') },
  'kill-one-cassandra': { nodes: 3, inject: loseOneOf('cassandra') },
  'kill-one-of-each': { nodes: 3, inject: loseOneOf('kafka', 'cassandra') },

  'flush-redis': { brief: true, inject: ({ servers }) => servers.withRedis((redis) => redis.flushall()) },

  /** It answers every ping and read, and refuses writes, as a database with a full disk does. */
  'fill-redis': {
    async inject(platform) {
      const limit = (bytes) => platform.servers.withRedis((redis) => redis.config('SET', 'maxmemory', bytes));
      await limit(1);
      await blamed(platform, 'redis');
      await limit(0);
    },
  },

  'restore-redis': {
    brief: true,
    async inject(platform) {
      const { servers } = platform;
      const [data, snapshot] = [join(servers.home, 'redis/data'), join(servers.home, 'snapshot')];
      await servers.kill('redis');
      cpSync(data, snapshot, { recursive: true });
      await servers.up('redis');
      await platform.counted('orders');
      // The snapshot is then older than the published cut, or only than the heads.
      await (platform.random.below(2) === 0 ? platform.published() : sleep(500));
      await servers.kill('redis');
      rmSync(data, { recursive: true });
      renameSync(snapshot, data);
      await servers.up('redis');
    },
  },
};
