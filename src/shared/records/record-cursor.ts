import type { Chunk } from '../ports/log.js';
import { BATCH_ATTRIBUTE, BATCH_FIELD, BATCH_HEADER_BYTES, BATCH_MAGIC } from './batch-headers.js';
import { decompress, UNREADABLE } from './decompress.js';

/** No codec packs records tighter, so a header that claims more is not believed. */
const MOST_RECORDS_PER_BYTE = 64;

// Buffer's own readers check their arguments, which shows when every record has a batch to itself.
function int32(bytes: Buffer, at: number): number {
  return (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;
}

function int64(bytes: Buffer, at: number): number {
  const high = int32(bytes, at);
  const low = int32(bytes, at + 4) >>> 0;
  return high === 0 ? low : high * 2 ** 32 + low;
}

/**
 * Walks the records within a chunk's bounds, in rising offsets, making no object for any. The fields describe the
 * current record until the next `next()`. What a record reads as depends on its batch alone, never on the bounds.
 *
 * A record is `length attributes:int8 timestampDelta offsetDelta keyLength key valueLength value headerCount headers`,
 * and a header `nameLength name valueLength value`, in zigzag varints; a length of -1 means null.
 */
export class RecordCursor {
  offset = -1;
  timestamp = 0;
  /** Holds the key and the value. */
  data: Buffer;
  /** A start is -1 for null. */
  keyStart = -1;
  keyEnd = -1;
  valueStart = -1;
  valueEnd = -1;
  /** Why the record's batch cannot be read from here on. The record then has a null key and value. */
  unreadable: string | null = null;

  private readonly batches: Buffer;
  private readonly to: number;
  /** The least offset still to be given: a merged chunk may hold a batch twice. */
  private wanted: number;
  private nextBatch = 0;
  private baseOffset = 0;
  private lastOffset = 0;
  private baseTimestamp = 0;
  private logAppendTime = false;
  private recordsLeft = 0;
  private recordsEnd = 0;
  private nextRecord = 0;
  private headersStart = 0;
  private at = 0;

  constructor(chunk: Chunk) {
    this.data = this.batches = chunk.batches;
    this.wanted = chunk.from;
    this.to = chunk.to;
  }

  next(): boolean {
    for (;;) {
      while (this.recordsLeft === 0) if (!this.enterBatch()) return false;
      this.recordsLeft--;
      if (this.unreadable !== null || !this.readRecord()) this.standInForRecord();
      if (this.offset >= this.to || this.offset > this.lastOffset) this.recordsLeft = 0;
      else if (this.offset >= this.wanted) break;
    }
    this.wanted = this.offset + 1;
    return true;
  }

  /** In order, and a name may repeat. Gives those before the first that is malformed. */
  headers(): [string, Buffer | null][] {
    const headers: [string, Buffer | null][] = [];
    if (this.unreadable !== null) return headers;
    this.at = this.headersStart;
    for (let left = this.varint(); left > 0; left--) {
      const nameStart = this.skipBytes();
      if (nameStart < 0 || !(this.at < this.nextRecord)) break;
      const name = this.data.toString('utf8', nameStart, this.at);
      const valueStart = this.skipBytes();
      if (!(this.at <= this.nextRecord)) break;
      headers.push([name, valueStart < 0 ? null : this.data.subarray(valueStart, this.at)]);
    }
    return headers;
  }

  /** False at the end. A batch with nothing to give is entered with no records left. */
  private enterBatch(): boolean {
    const { batches, nextBatch: start } = this;
    const body = start + BATCH_HEADER_BYTES;
    if (body > batches.length || batches[start + BATCH_FIELD.magic] !== BATCH_MAGIC) return false;
    const end = start + BATCH_FIELD.leaderEpoch + int32(batches, start + BATCH_FIELD.length);
    if (end < body || end > batches.length) return false;
    this.nextBatch = end;

    const attributes = batches[start + BATCH_FIELD.attributes + 1]!;
    const count = int32(batches, start + BATCH_FIELD.recordCount);
    this.baseOffset = int64(batches, start);
    this.lastOffset = this.baseOffset + int32(batches, start + BATCH_FIELD.lastOffsetDelta);
    if (count <= 0 || attributes & BATCH_ATTRIBUTE.control) return true;
    if (this.lastOffset < this.wanted || this.baseOffset >= this.to) return true;

    this.offset = this.baseOffset - 1;
    this.recordsLeft = Math.min(count, (end - start) * MOST_RECORDS_PER_BYTE);
    this.logAppendTime = (attributes & BATCH_ATTRIBUTE.logAppendTime) !== 0;
    this.baseTimestamp = int64(
      batches,
      start + (this.logAppendTime ? BATCH_FIELD.maxTimestamp : BATCH_FIELD.baseTimestamp),
    );
    const codec = attributes & BATCH_ATTRIBUTE.codec;
    if (codec === 0) {
      this.openRecords(batches, body, end);
    } else {
      const records = decompress(codec, batches.subarray(body, end));
      if (typeof records === 'string') this.unreadable = records;
      else this.openRecords(records, 0, records.length);
    }
    return true;
  }

  private openRecords(data: Buffer, start: number, end: number): void {
    this.unreadable = null;
    this.data = data;
    this.nextRecord = start;
    this.recordsEnd = end;
  }

  /** A bad varint is NaN and spoils `at`, so each check is written to fail on NaN. */
  private readRecord(): boolean {
    this.at = this.nextRecord;
    const length = this.varint();
    const end = this.at + length;
    this.at++;
    const timestampDelta = this.varint();
    const offset = this.baseOffset + this.varint();
    this.keyStart = this.skipBytes();
    this.keyEnd = this.keyStart < 0 ? -1 : this.at;
    this.valueStart = this.skipBytes();
    this.valueEnd = this.valueStart < 0 ? -1 : this.at;
    if (!(this.at < end && end <= this.recordsEnd && offset > this.offset && offset <= this.lastOffset)) return false;
    this.headersStart = this.at;
    this.nextRecord = end;
    this.offset = offset;
    this.timestamp = this.logAppendTime ? this.baseTimestamp : this.baseTimestamp + timestampDelta;
    return true;
  }

  /** The true offsets of unreadable records are unknown, so they take the next ones. */
  private standInForRecord(): void {
    this.unreadable ??= UNREADABLE.malformed;
    this.offset++;
    this.timestamp = this.baseTimestamp;
    this.keyStart = this.keyEnd = this.valueStart = this.valueEnd = -1;
  }

  /** Passes a length and its bytes, and gives where they start, or -1 for null. */
  private skipBytes(): number {
    const length = this.varint();
    if (length < 0) return -1;
    const start = this.at;
    this.at += length;
    return start;
  }

  private varint(): number {
    const { data, at } = this;
    const first = data[at]!;
    if (first < 0x80) {
      this.at = at + 1;
      return (first >>> 1) ^ -(first & 1);
    }
    const second = data[at + 1]!;
    if (second < 0x80) {
      this.at = at + 2;
      return (((first & 0x7f) >>> 1) | (second << 6)) ^ -(first & 1);
    }
    return this.longVarint(first);
  }

  /** Leaves the sign bit out of the sum, so that every safe integer is exact. */
  private longVarint(first: number): number {
    const { data, at } = this;
    let magnitude = (first & 0x7f) >>> 1;
    for (let index = 1, scale = 64; index < 10; index++, scale *= 128) {
      const byte = data[at + index]!;
      magnitude += (byte & 0x7f) * scale;
      if (byte < 0x80) {
        this.at = at + index + 1;
        return first & 1 ? -magnitude - 1 : magnitude;
      }
    }
    return (this.at = NaN);
  }
}
