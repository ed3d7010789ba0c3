import { RecordBatchWriter } from '../../src/shared/records/batch-writer.js';
import { RecordCursor } from '../../src/shared/records/record-cursor.js';

export function outgoing(partition, ...values) {
  const writer = new RecordBatchWriter();
  for (const value of values) writer.add(null, value, Date.now());
  return { partition, batch: writer.finish() };
}

export function recordsOf(chunk) {
  const records = [];
  for (const cursor = new RecordCursor(chunk); cursor.next();) {
    const text = (start, end) => (start < 0 ? null : cursor.data.toString('utf8', start, end));
    const { offset, keyStart, keyEnd, valueStart, valueEnd } = cursor;
    records.push({ offset, key: text(keyStart, keyEnd), value: text(valueStart, valueEnd) });
  }
  return records;
}

/** The chunks of a partition, from `from` to its stable end. */
export async function readChunks(log, topic, { partition = 0, from = 0, maxBytes = 1 << 20 } = {}) {
  const reader = log.reader({ topic, partition });
  const chunks = [];
  try {
    for (;;) {
      const fetched = await reader.fetch(chunks.at(-1)?.to ?? from, { maxBytes, waitMs: 0 });
      if (fetched.kind === 'idle') return chunks;
      if (fetched.kind !== 'chunk') throw new Error(`The fetch was ${fetched.kind}`);
      chunks.push(fetched.chunk);
    }
  } finally {
    await reader.close();
  }
}

export const readRecords = async (...args) => (await readChunks(...args)).flatMap(recordsOf);

export const readValues = async (...args) => (await readRecords(...args)).map(({ value }) => value);
