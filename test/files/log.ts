import { expect } from 'vitest';
import { RecordCursor } from '../../src/shared/records/record-cursor.js';
import { openBackend } from '../contract/open.js';
import { onCluster } from '../support/backend.js';
import { openLog } from '../support/kafka.js';
import { readChunks, readRecords } from '../support/log.js';
import { until } from '../support/until.js';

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

export async function timestampsIn(log, topic) {
  const timestamps = [];
  for (let partition = 0; partition < (await log.partitionCount(topic)); partition++) {
    for (const chunk of await readChunks(log, topic, { partition })) {
      for (const cursor = new RecordCursor(chunk); cursor.next();) timestamps.push(cursor.timestamp);
    }
  }
  return timestamps;
}
