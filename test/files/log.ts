import { openBackend } from '../contract/open.js';
import { onCluster } from '../support/backend.js';
import { openLog } from '../support/kafka.js';
import { readRecords } from '../support/log.js';
import { until } from '../support/until.js';
import { expect } from 'vitest';

/** The log of the back end under test, without the cost of its other stores. */
export async function openTestLog() {
  if (onCluster) return openLog();
  const { log, close } = await openBackend();
  return new Proxy(log, { get: (_, name) => (name === 'close' ? close : log[name]?.bind(log)) });
}

/** Every committed record, by partition and then offset. */
export async function recordsIn(log, topic) {
  await until(async () => expect(await log.bounds(topic)).toEqual(await log.bounds(topic, { uncommitted: true })));
  const partitions = Array.from({ length: await log.partitionCount(topic) }, async (_, partition) =>
    (await readRecords(log, topic, { partition })).map((record) => ({ ...record, partition })),
  );
  return (await Promise.all(partitions)).flat();
}
