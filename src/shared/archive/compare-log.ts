import { hasCode } from '../errors.js';
import type { Archive, StreamPartition } from '../ports/archive.js';
import type { Ports } from '../ports/backend.js';
import type { Chunk, LogBounds } from '../ports/log.js';
import { logPartitionOf } from '../position.js';
import { batchHeaders } from '../records/batch-headers.js';
import { RecordCursor } from '../records/record-cursor.js';

/** `unknown` when retention or compaction has left nothing to compare. */
export type LogVerdict = { log: 'same' | 'unknown'; bounds: LogBounds } | { log: 'other'; because: string };

const MAX_EMPTY_CHUNKS = 64;
const COMPARED_RECORDS = 16;

/** The last few archived records. */
async function archivedTail(archive: Archive, at: StreamPartition): Promise<Chunk | null> {
  let looked = 0;
  for await (const chunk of archive.scanBack(at)) {
    try {
      const batches = chunk.open();
      let last: Chunk | null = null;
      for (const { baseOffset, nextOffset, recordCount, start, end } of batchHeaders(batches)) {
        if (recordCount === 0 || baseOffset >= chunk.to) continue;
        const to = Math.min(nextOffset, chunk.to);
        last = {
          from: Math.max(baseOffset, chunk.from, to - COMPARED_RECORDS),
          to,
          batches: batches.subarray(start, end),
        };
      }
      if (last !== null) return last;
    } catch (error) {
      if (!hasCode(error, 'corrupt')) throw error;
    }
    if (++looked === MAX_EMPTY_CHUNKS) break;
  }
  return null;
}

function recordsOf(chunk: Chunk): Map<number, string> {
  const records = new Map<number, string>();
  for (const cursor = new RecordCursor(chunk); cursor.next();) {
    const text = (start: number, end: number): string | null =>
      start < 0 ? null : cursor.data.toString('latin1', start, end);
    const parts = [cursor.timestamp, text(cursor.keyStart, cursor.keyEnd), text(cursor.valueStart, cursor.valueEnd)];
    if (cursor.unreadable === null) records.set(cursor.offset, JSON.stringify(parts));
  }
  return records;
}

/** Whether the topic is still the log that the archive was read from. This client sees no topic ids, so records tell. */
export async function compareLog({ archive, log }: Ports, at: StreamPartition, topic: string): Promise<LogVerdict> {
  const partition = logPartitionOf(at.partition);
  // The archive first: another writer may move it past any bounds read earlier.
  const [end, tail] = await Promise.all([archive.end(at), archivedTail(archive, at)]);
  const bounds = (await log.bounds(topic))[partition];
  if (bounds === undefined) return { log: 'other', because: `topic ${topic} no longer has this partition` };
  if (end === 0) return { log: 'same', bounds };
  if (bounds.end < end) return { log: 'other', because: `its log ends at ${bounds.end}, below the archive's ${end}` };
  if (tail === null || tail.to <= bounds.start) return { log: 'unknown', bounds };

  const reader = log.reader({ topic, partition });
  try {
    const fetched = await reader.fetch(Math.max(tail.from, bounds.start), { maxBytes: 1, waitMs: 0 });
    if (fetched.kind !== 'chunk') return { log: 'unknown', bounds };
    const archived = recordsOf(tail);
    const inBoth = [...recordsOf({ ...fetched.chunk, to: tail.to })].filter(([offset]) => archived.has(offset));
    const differing = inBoth.find(([offset, record]) => archived.get(offset) !== record);
    if (differing) return { log: 'other', because: `its record at offset ${differing[0]} is not the one archived` };
    return { log: inBoth.length > 0 ? 'same' : 'unknown', bounds };
  } catch (error) {
    if (hasCode(error, 'corrupt')) return { log: 'unknown', bounds };
    throw error;
  } finally {
    await reader.close();
  }
}
