import { hasCode } from '../errors.js';
import type { Archive, StreamPartition } from '../ports/archive.js';
import type { Ports } from '../ports/backend.js';
import type { Chunk, LogBounds, LogReader } from '../ports/log.js';
import { logPartitionOf } from '../position.js';
import { batchHeaders } from '../records/batch-headers.js';
import { RecordCursor } from '../records/record-cursor.js';
import type { Partition } from '../state/partitions.js';

export type LogVerdict =
  /** `unknown` when retention or compaction has left nothing to compare. */
  | { log: 'same' | 'unknown'; bounds: LogBounds }
  | { log: 'other'; because: string }
  /** Another log, but nothing was archived from the first. */
  | { log: 'replaced' };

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

/** The first offset at which the log's record is not the archived one. `unknown` if it has none of them any more. */
async function compareTail(tail: Chunk, reader: LogReader, start: number): Promise<number | 'same' | 'unknown'> {
  if (tail.to <= start) return 'unknown';
  try {
    const fetched = await reader.fetch(Math.max(tail.from, start), { maxBytes: 1, waitMs: 0 });
    if (fetched.kind !== 'chunk') return 'unknown';
    const archived = recordsOf(tail);
    const inBoth = [...recordsOf({ ...fetched.chunk, to: tail.to })].filter(([offset]) => archived.has(offset));
    if (inBoth.length === 0) return 'unknown';
    return inBoth.find(([offset, record]) => archived.get(offset) !== record)?.[0] ?? 'same';
  } catch (error) {
    if (hasCode(error, 'corrupt')) return 'unknown';
    throw error;
  }
}

/**
 * Whether `reader`, which must be new, reads the log that the partition was archived from. Records count for more than
 * ids: a topic keeps its id when it is truncated, and gets another when it is copied to a new cluster.
 */
export async function compareLog(
  { archive, log }: Ports,
  stream: string,
  { id, topic, topicId: archivedFrom }: Partition,
  reader: LogReader,
): Promise<LogVerdict> {
  const at = { stream, partition: id };
  const other = (because: string): LogVerdict => ({ log: 'other', because });
  // The archive first: another writer may move it past any bounds read earlier.
  const [end, tail] = await Promise.all([archive.end(at), archivedTail(archive, at)]);
  const bounds = (await log.bounds(topic))[logPartitionOf(id)];
  if (bounds === undefined) return other(`topic ${topic} no longer has this partition`);
  if (bounds.end < end) return other(`its log ends at ${bounds.end}, below the archive's ${end}`);

  const topicId = await reader.topicId();
  const records = tail === null ? 'unknown' : await compareTail(tail, reader, bounds.start);
  if (typeof records === 'number') return other(`its record at offset ${records} is not the one archived`);
  if (records === 'unknown' && topicId !== null && archivedFrom !== undefined && topicId !== archivedFrom) {
    return end === 0 ? { log: 'replaced' } : other(`topic ${topic} was deleted and created again`);
  }
  return { log: end === 0 ? 'same' : records, bounds };
}
