import { afterEach, expect, test } from 'vitest';
import { uniqueName } from '../support/backend.js';
import { openLog, withAdmin } from '../support/kafka.js';
import { until } from '../support/until.js';

const logs = [];
afterEach(() => Promise.all(logs.splice(0).map((log) => log.close())));

/** The session outlasts every wait here, so only a goodbye can hand a share over in time. */
async function member(namespace, topics) {
  const log = await openLog({ namespace, env: { KAFKA_PARTITIONS: '4', KAFKA_SESSION_TIMEOUT_MS: '120000' } });
  logs.push(log);
  for (const topic of topics) await log.ensure(topic);
  const state = { share: [], membership: null };
  state.membership = await log.join(topics, (share) => (state.share = share));
  return state;
}

const partitionsOf = ({ share }, topic) => share.filter((at) => at.topic === topic).map((at) => at.partition);

test('shares follow members that come and go, and partitions that are added', async () => {
  const [namespace, topic] = [uniqueName(), uniqueName()];
  const first = await member(namespace, [topic]);
  await until(() => expect(partitionsOf(first, topic)).toEqual([0, 1, 2, 3]));
  const second = await member(namespace, [topic]);
  const shares = () => [first, second].map((one) => partitionsOf(one, topic).join(' ')).toSorted();
  await until(() => expect(shares()).toEqual(['0 2', '1 3']));
  await withAdmin((admin) => admin.createPartitions({ topicPartitions: [{ topic, count: 6 }] }));
  await until(() => expect(shares()).toEqual(['0 2 4', '1 3 5']));
  await first.membership.leave();
  await until(() => expect(partitionsOf(second, topic)).toEqual([0, 1, 2, 3, 4, 5]));
});

test('a topic that only one member wants goes to that member', async () => {
  const [namespace, common, extra] = [uniqueName(), uniqueName(), uniqueName()];
  const leader = await member(namespace, [common]);
  await until(() => expect(leader.share).toHaveLength(4));
  const newer = await member(namespace, [common, extra]);
  await until(() => expect(partitionsOf(newer, extra)).toEqual([0, 1, 2, 3]));
  await until(() => expect(leader.share).toHaveLength(2));
});

test('lag tools see the group and its offsets', async () => {
  const [groupId, topic] = [uniqueName(), uniqueName()];
  const only = await member(groupId, [topic]);
  await until(() => expect(only.share).toHaveLength(4));
  const committed = async (admin) => {
    const [{ partitions }] = await admin.fetchOffsets({ groupId, topics: [topic] });
    return partitions.find(({ partition }) => partition === 2).offset;
  };
  only.membership.commit({ topic, partition: 2 }, 7);
  await withAdmin(async (admin) => {
    await until(async () => expect(await committed(admin)).toBe('7'));
    expect((await admin.describeGroups([groupId])).groups).toMatchObject([
      { state: 'Stable', protocolType: 'consumer' },
    ]);
    only.membership.commit({ topic, partition: 2 }, 9);
    await only.membership.leave();
    expect(await committed(admin)).toBe('9');
  });
});
