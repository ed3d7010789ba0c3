import type { Chunk } from '../../../shared/ports/log.js';
import {
  batchHeaders,
  checkBatchCrc,
  BATCH_HEADER_BYTES,
  type BatchHeader,
} from '../../../shared/records/batch-headers.js';
import type { AbortedTransaction } from './batch-requests.js';

const MARKER_TYPES = ['abort', 'commit'] as const;

/**
 * How a control batch ends its producer's transaction. Null if it does not, as when compaction has emptied it.
 *
 * length attributes timestamp_delta offset_delta key_length key(version:int16 type:int16)
 */
export function markerOf(bytes: Buffer, header: BatchHeader): 'abort' | 'commit' | null {
  if (header.recordCount === 0) return null;
  let at = header.start + BATCH_HEADER_BYTES;
  // The attributes are one zero byte, which reads as a varint too.
  for (let varints = 0; varints < 5; at++) if (bytes.readUInt8(at) < 0x80) varints++;
  return MARKER_TYPES[bytes.readInt16BE(at + 2)] ?? null;
}

/** The chunk that a read_committed fetch from `from` holds, or null if no whole batch reaches past `from`. */
export function committedChunk(from: number, bytes: Buffer, aborted: readonly AbortedTransaction[]): Chunk | null {
  // The broker lists them as they ended. The next to begin is last here.
  const waiting = aborted.toSorted((left, right) => right.firstOffset - left.firstOffset);
  const aborting = new Set<bigint>();
  const kept: { start: number; end: number }[] = [];
  let to = from;
  for (const header of batchHeaders(bytes)) {
    checkBatchCrc(bytes, header);
    to = Math.max(to, header.nextOffset);
    while (waiting.length > 0 && waiting.at(-1)!.firstOffset < to) aborting.add(waiting.pop()!.producerId);
    if (header.control) {
      if (markerOf(bytes, header) === 'abort') aborting.delete(header.producerId);
    } else if (header.recordCount > 0 && !(header.transactional && aborting.has(header.producerId))) {
      const last = kept.at(-1);
      if (last?.end === header.start) last.end = header.end;
      else kept.push({ start: header.start, end: header.end });
    }
  }
  if (to === from) return null;
  const runs = kept.map(({ start, end }) => bytes.subarray(start, end));
  return { from, to, batches: runs.length === 1 ? runs[0]! : Buffer.concat(runs) };
}
