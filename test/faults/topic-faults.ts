import { expect } from 'vitest';
import { partitionId } from '../../src/shared/position.js';
import { deleteRecords, kcat } from '../support/kafka.js';
import { eventually } from './platform.js';
import { all } from './process-faults.js';
import { NAMESPACE, newLines } from './workload.js';

const MAX_PARTITIONS = 8;

/** Gives every partition of `fragile` records that are counted, and in the ledger. Gives the log's bounds. */
async function settleFragile(platform) {
  for (const partition of (await platform.bounds('fragile')).keys()) await platform.write('fragile', partition, 20);
  await platform.counted('fragile');
  await platform.ledger.read('fragile');
  return platform.bounds('fragile');
}

const flagged = async ({ serving }, reason) => {
  for (const member of serving) {
    await eventually(async () => expect(await member.ask('/views/fragile')).toMatchObject({ complete: false, reason }));
  }
};

/** The new log ends before the archive does, or has grown past it by the time that anyone looks. */
const recreate = (longer) => async (platform) => {
  const { ledger, speed } = platform;
  const bounds = await settleFragile(platform);
  if (longer) await all(speed, 'stop');
  await platform.admin((admin) => admin.deleteTopics({ topics: ['fragile'] }));
  await eventually(() => expect(platform.bounds('fragile')).rejects.toThrow('does not exist'));
  ledger.recreated('fragile');
  await platform.createTopic('fragile');
  for (const [partition, { end }] of bounds.entries()) await platform.write('fragile', partition, longer ? end + 5 : 5);
  if (longer) await all(speed, 'start');
  await flagged(platform, 'halted');
  await eventually(async () => {
    const { partitions } = await platform.statusOf('fragile');
    expect(partitions.filter(({ state }) => state === 'halted')).toHaveLength(bounds.length);
  });
  const { ended } = await platform.ask('/streams/fragile/adopt', { method: 'POST' });
  expect(ended).toHaveLength(bounds.length);
};

export const topicFaults = {
  'add-partitions': {
    brief: true,
    async inject(platform) {
      // A long run goes on with another topic, so as not to drown in partitions.
      const orders = (await platform.bounds('orders')).length;
      const topic = orders < MAX_PARTITIONS ? 'orders' : 'fragile';
      const count = (await platform.bounds(topic)).length + 1;
      await platform.admin((admin) => admin.createPartitions({ topicPartitions: [{ topic, count }] }));
      await eventually(async () => expect(await platform.bounds(topic)).toHaveLength(count));
      await platform.write(topic, count - 1, 20);
    },
  },

  retention: {
    brief: true,
    async inject(platform) {
      const { ledger, speed, servers } = platform;
      const [{ end: from }] = await settleFragile(platform);
      const lost = { partition: partitionId(0, ledger.incarnationOf('fragile')), from, to: from + 30 };
      await all(speed, 'stop');
      await platform.produce('fragile', 0, newLines('expired', lost.to - from));
      await platform.write('fragile', 0, 10);
      await deleteRecords('fragile', [{ partition: 0, offset: `${lost.to}` }], servers.brokers);
      // Read past them now: a broker killed before its next checkpoint may forget that it deleted them.
      await ledger.read('fragile');
      await all(speed, 'start');
      await platform.counted('fragile', { complete: false, reason: 'data_lost' });
      const unflagged = ledger
        .answersOf('fragile')
        .filter(({ complete, position }) => complete && position[lost.partition] > from);
      expect(unflagged).toEqual([]);
      const { acknowledged } = await platform.ask('/streams/fragile/acknowledge', { method: 'POST' });
      expect(acknowledged).toMatchObject([{ ...lost, cause: 'retention' }]);
    },
  },

  'recreate-topic-shorter': { brief: true, inject: recreate(false) },
  'recreate-topic-longer': { inject: recreate(true) },

  /** The offset at which speed resumes is compacted away, and so is the last record that it archived. */
  compaction: {
    async inject(platform) {
      const { ledger, speed, servers } = platform;
      const produce = (keyOf, count) =>
        platform.produce(
          'compacted',
          0,
          newLines('compacted', count).map((line, n) => `${keyOf(n)}:${line}`),
          ['-K', ':'],
        );
      const [{ end: round }] = await platform.bounds('compacted');
      const key = (n) => `${round}-${n % 5}`;
      await produce(key, 5);
      await platform.counted('compacted');
      await ledger.read('compacted');
      await all(speed, 'stop');
      await produce(key, 50);
      await produce(key, 5);
      // Only closed segments are compacted, and a write closes one.
      await eventually(async () => {
        await produce(() => `${round}-${Date.now()}`, 1);
        const keys = await kcat(['-C', '-t', 'compacted', '-o', `${round}`, '-eq', '-f', '%k\n'], servers);
        expect(keys.split('\n').filter((found) => found === key(0))).toHaveLength(1);
      });
      await all(speed, 'start');
    },
  },

  /** As an out-of-range reset does to an ordinary consumer. */
  'rewind-group-offsets': {
    async inject(platform) {
      await all(platform.speed, 'stop');
      const reset = { groupId: NAMESPACE, topic: 'orders', earliest: true };
      await eventually(() => platform.admin((admin) => admin.resetOffsets(reset)));
      await all(platform.speed, 'start');
    },
  },
};
