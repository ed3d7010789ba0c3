import { nextTurn } from '../../shared/async.js';
import { readArchive } from '../../shared/archive/read.js';
import type { Decoded, Decoder } from '../../shared/decode/index.js';
import type { JournalEvent } from '../../shared/journal.js';
import type { Archive } from '../../shared/ports/archive.js';
import type { PartitionId } from '../../shared/position.js';
import { RecordCursor } from '../../shared/records/record-cursor.js';
import type { Filter, Range } from './plan.js';

export interface Source {
  archive: Archive;
  stream: string;
  decoder: Decoder;
}

/** The events that passed the filter among the records before `next`. */
export interface Slice {
  events: JournalEvent[];
  next: number;
}

// A slice is small, so that a long scan takes turns with queries and holds little memory.
const SLICE_RECORDS = 500;
const SLICE_BYTES = 256 * 1024;
const LAST_DATE_MS = 8.64e15;

/** A producer may have written any 64-bit timestamp. */
const isoOf = (ms: number): string => new Date(Math.max(-LAST_DATE_MS, Math.min(ms, LAST_DATE_MS))).toISOString();

/** So that an event which is kept does not keep its whole chunk. */
const copyOf = (bytes: Buffer | null): Buffer | null => bytes && Buffer.from(bytes);

function eventAt(cursor: RecordCursor, partition: PartitionId, decoder: Decoder, filter: Filter): JournalEvent | null {
  const { data, offset, timestamp, unreadable } = cursor;
  const bytes = (start: number, end: number): Buffer | null =>
    unreadable !== null || start < 0 ? null : data.subarray(start, end);
  const key = bytes(cursor.keyStart, cursor.keyEnd);
  if (filter.key && !key?.equals(filter.key)) return null;
  const value = bytes(cursor.valueStart, cursor.valueEnd);
  const headers = unreadable === null ? cursor.headers() : [];
  const decoded: Decoded =
    unreadable === null ? decoder.decode({ key, value, timestamp, headers }) : { kind: 'reject', reason: unreadable };
  const time = decoded.kind === 'record' ? decoded.time : timestamp;
  if (time < filter.from || time >= filter.to || (filter.onlyRejects && decoded.kind !== 'reject')) return null;

  const event: JournalEvent = {
    partition,
    offset,
    timestamp: isoOf(timestamp),
    time: isoOf(time),
    key: copyOf(key),
    value: copyOf(value),
    headers: headers.map(([name, header]) => [name, copyOf(header)]),
    fields: decoded.kind === 'record' ? decoded.fields : null,
  };
  if (decoded.kind !== 'reject') return event;
  const { kind: _kind, ...reject } = decoded;
  return { ...event, reject };
}

function sizeOf({ key, value, headers }: JournalEvent): number {
  const own = (key?.length ?? 0) + (value?.length ?? 0);
  return headers.reduce((sum, [name, header]) => sum + name.length + (header?.length ?? 0), own);
}

/** The slices tile the range. */
export async function* scan(source: Source, range: Range, filter: Filter): AsyncGenerator<Slice> {
  const { archive, stream, decoder } = source;
  const { partition } = range;
  let [events, records, bytes]: [JournalEvent[], number, number] = [[], 0, 0];
  for await (const chunk of readArchive(archive, { stream, partition }, range.from, range.to)) {
    const cursor = new RecordCursor(chunk);
    while (cursor.next()) {
      const event = eventAt(cursor, partition, decoder, filter);
      if (event) {
        events.push(event);
        bytes += sizeOf(event);
      }
      if (++records < SLICE_RECORDS && bytes < SLICE_BYTES) continue;
      yield { events, next: cursor.offset + 1 };
      [events, records, bytes] = [[], 0, 0];
      await nextTurn();
    }
  }
  yield { events, next: range.to };
}
