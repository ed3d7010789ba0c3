import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { sleep } from '../../src/shared/async.js';
import { LIMITS } from '../../src/shared/limits.js';
import { eventually } from './platform.js';
import { NAMESPACE } from './workload.js';

export const all = (members, action) => Promise.all(members.map((member) => member[action]()));

/** Resolves as a worker takes a job of that kind: a `child` folds a range, and the `parent` publishes. */
const jobBegins = ({ servers }, kind) =>
  servers.withRedis(async (redis) => {
    for (let after = '$'; ;) {
      const reply = await redis.xread('BLOCK', 60_000, 'STREAMS', `${NAMESPACE}:jobs:${kind}:events`, after);
      if (!reply) throw new Error(`No ${kind} job began within a minute`);
      const [[, events]] = reply;
      if (events.some(([, [, event]]) => event === 'active')) return;
      after = events.at(-1)[0];
    }
  });

/** Both, since there is no telling which holds the job. */
const killBatchIn = (kind) => async (platform) => {
  await jobBegins(platform, kind);
  await sleep(platform.random.below(kind === 'child' ? 10 : 40));
  await all(platform.batch, 'kill');
  await all(platform.batch, 'start');
  await platform.published();
};

const killOne = (role) => async (platform) => {
  const victim = platform.random.pick(platform[role]);
  await victim.kill();
  await victim.start();
};

export const processFaults = {
  'kill-speed': { brief: true, consumerDied: true, inject: killOne('speed') },
  'kill-serving': { brief: true, inject: killOne('serving') },
  'kill-batch-mid-run': { inject: killBatchIn('child') },
  'kill-batch-mid-publish': { brief: true, inject: killBatchIn('parent') },

  'kill-every-process': {
    consumerDied: true,
    async inject({ speed, batch, serving }) {
      await all([...speed, ...batch, ...serving], 'kill');
      await all([...speed, ...batch, ...serving], 'start');
    },
  },

  'freeze-speed': {
    brief: true,
    async inject(platform) {
      const victim = platform.random.pick(platform.speed);
      victim.freeze();
      await sleep(2000);
      await platform.counted('orders');
      victim.thaw();
    },
  },

  'freeze-batch': {
    async inject(platform) {
      const successor = platform.addMember('batch', 3);
      await jobBegins(platform, platform.random.pick(['child', 'parent']));
      await all(platform.batch, 'freeze');
      await successor.start();
      await platform.published();
      await platform.published();
      await all(platform.batch, 'thaw');
      await successor.stop();
      await platform.published();
    },
  },

  /** Long is measured in deltas: one partition is given half as much again as its cap. */
  'batch-down-for-long': {
    async inject(platform) {
      const notes = Array.from({ length: 700 }, () => randomBytes(3000).toString('base64'));
      const memory = () =>
        platform.servers.withRedis(async (redis) => Number(/used_memory:(\d+)/.exec(await redis.info('memory'))[1]));
      await all(platform.batch, 'stop');
      const before = await memory();
      for (let sent = 0; sent < 1.5 * LIMITS.deltaLogBytes; sent += 3000 * notes.length) {
        await platform.write('wide', 0, notes.length, (n) => notes[n]);
        await platform.counted('wide');
      }
      await platform.counted('orders');
      const [{ deltaLogBytes }] = (await platform.statusOf('wide')).partitions;
      expect(deltaLogBytes).toBeGreaterThan(LIMITS.deltaLogBytes / 2);
      expect(deltaLogBytes).toBeLessThanOrEqual(LIMITS.deltaLogBytes);
      // Redis rounds each allocation up, and has the other streams' deltas too.
      await eventually(async () => expect((await memory()) - before).toBeLessThan(1.4 * LIMITS.deltaLogBytes));
      await all(platform.batch, 'start');
      await platform.published();
    },
  },
};
