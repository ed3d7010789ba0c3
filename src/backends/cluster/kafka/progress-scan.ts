import { batchHeaders, checkBatchCrc } from '../../../shared/records/batch-headers.js';
import { RecordCursor } from '../../../shared/records/record-cursor.js';
import { markerOf } from './committed.js';
import type { OffsetRange } from './key-ranges.js';

export const KEY_BYTES = 32;

/** Its range runs from the record to the marker that committed it. */
export interface ProgressRecord extends OffsetRange {
  key: Buffer;
  value: string;
  timestamp: number;
}

/**
 * Finds the committed records in an uncommitted read of a progress topic, where a transaction has one record. A
 * read_committed fetch would stop at anyone's open transaction, such as a killed process leaves for many seconds.
 */
export class ProgressScan {
  private readonly undecided = new Map<bigint, Omit<ProgressRecord, 'to'>>();

  constructor(public position: number) {}

  /** Takes the batches fetched from `position`. */
  read(bytes: Buffer, onCommitted: (record: ProgressRecord) => void): void {
    for (const header of batchHeaders(bytes)) {
      checkBatchCrc(bytes, header);
      const { producerId, baseOffset: from, nextOffset: to } = header;
      if (header.control) {
        const record = this.undecided.get(producerId);
        this.undecided.delete(producerId);
        if (record && markerOf(bytes, header) === 'commit') onCommitted({ ...record, to });
      } else if (header.transactional) {
        const cursor = new RecordCursor({ from, to, batches: bytes.subarray(header.start, header.end) });
        if (cursor.next() && cursor.keyEnd - cursor.keyStart === KEY_BYTES && cursor.valueStart >= 0) {
          const key = Buffer.from(cursor.data.subarray(cursor.keyStart, cursor.keyEnd));
          const value = cursor.data.toString('utf8', cursor.valueStart, cursor.valueEnd);
          this.undecided.set(producerId, { from, key, value, timestamp: cursor.timestamp });
        }
      }
      this.position = to;
    }
  }
}
