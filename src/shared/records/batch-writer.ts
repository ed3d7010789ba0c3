import { BATCH_FIELD, BATCH_HEADER_BYTES, BATCH_MAGIC, stampBatchCrc, writeInt64 } from './batch-headers.js';
import { ByteSink } from './byte-sink.js';

/** Finish a batch before a record would take it past this: half of what a Kafka broker accepts by default. */
export const BATCH_TARGET_BYTES = 512 * 1024;

const LONGEST_VARINT_BYTES = 5;

type Bytes = Uint8Array | string | null;

function lengthOf(bytes: Bytes): number {
  if (bytes === null) return -1;
  return typeof bytes === 'string' ? Buffer.byteLength(bytes) : bytes.length;
}

/** Of an offset, or of a length, which is -1 at least. */
function varintBytes(value: number): number {
  if (value < 2 ** 13) return value < 2 ** 6 ? 1 : 2;
  return value < 2 ** 20 ? 3 : value < 2 ** 27 ? 4 : LONGEST_VARINT_BYTES;
}

/** Of a timestamp delta, which may be any safe integer. */
function varlongBytes(value: number): number {
  let bytes = 1;
  for (let rest = value < 0 ? -value - 1 : value; rest >= 64; rest /= 128) bytes++;
  return bytes;
}

/** Gives where it ends, as does `putVarlong`. */
function putVarint(bytes: Buffer, from: number, value: number): number {
  let at = from;
  let rest = (value << 1) ^ (value >> 31);
  for (; rest > 0x7f; rest >>>= 7) bytes[at++] = rest | 0x80;
  bytes[at] = rest;
  return at + 1;
}

function putVarlong(bytes: Buffer, from: number, value: number): number {
  let at = from;
  let rest = value < 0 ? -value - 1 : value;
  let byte = ((rest & 63) << 1) | (value < 0 ? 1 : 0);
  for (rest = Math.floor(rest / 64); rest > 0; rest = Math.floor(rest / 128)) {
    bytes[at++] = byte | 0x80;
    byte = rest & 0x7f;
  }
  bytes[at] = byte;
  return at + 1;
}

/** Writes uncompressed Kafka record batches (format v2). RecordCursor gives the grammar. */
export class RecordBatchWriter {
  /** The records since the last `finish`. */
  count = 0;

  private readonly sink = new ByteSink();
  private baseTimestamp = 0;
  private maxTimestamp = 0;

  constructor() {
    this.sink.length = BATCH_HEADER_BYTES;
  }

  /** The size that `finish` would give. */
  get bytes(): number {
    return this.sink.length;
  }

  /** `timestamp` is in whole milliseconds. */
  add(key: Bytes, value: Bytes, timestamp: number): void {
    this.beginRecord(key, lengthOf(value), timestamp);
    this.put(value);
    this.endRecord();
  }

  /** As `add`, for the value `source[start, end)`. */
  addRange(key: Bytes, source: Buffer, start: number, end: number, timestamp: number): void {
    this.beginRecord(key, end - start, timestamp);
    this.sink.putRange(source, start, end);
    this.endRecord();
  }

  /** The batch, at base offset 0 and with no producer. The writer starts afresh. */
  finish(): Buffer {
    const batch = Buffer.from(this.sink.from(0));
    batch.fill(0, 0, BATCH_HEADER_BYTES);
    batch.writeInt32BE(batch.length - BATCH_FIELD.leaderEpoch, BATCH_FIELD.length);
    batch.writeInt32BE(-1, BATCH_FIELD.leaderEpoch);
    batch[BATCH_FIELD.magic] = BATCH_MAGIC;
    batch.writeInt32BE(this.count - 1, BATCH_FIELD.lastOffsetDelta);
    writeInt64(batch, this.baseTimestamp, BATCH_FIELD.baseTimestamp);
    writeInt64(batch, this.maxTimestamp, BATCH_FIELD.maxTimestamp);
    batch.fill(0xff, BATCH_FIELD.producerId, BATCH_FIELD.recordCount);
    batch.writeInt32BE(this.count, BATCH_FIELD.recordCount);
    stampBatchCrc(batch);
    this.count = 0;
    this.sink.length = BATCH_HEADER_BYTES;
    return batch;
  }

  /** Makes room for the whole record, and writes all that comes before its value. */
  private beginRecord(key: Bytes, valueLength: number, timestamp: number): void {
    if (this.count === 0) this.baseTimestamp = this.maxTimestamp = timestamp;
    else if (timestamp > this.maxTimestamp) this.maxTimestamp = timestamp;
    const timestampDelta = timestamp - this.baseTimestamp;
    const keyLength = lengthOf(key);
    const lengths = varintBytes(keyLength) + varintBytes(valueLength);
    const contents = Math.max(keyLength, 0) + Math.max(valueLength, 0);
    const timeBytes = timestampDelta === 0 ? 1 : varlongBytes(timestampDelta);
    const length = 2 + timeBytes + varintBytes(this.count) + lengths + contents;
    const { sink } = this;
    const bytes = sink.reserve(LONGEST_VARINT_BYTES + length);
    let at = putVarint(bytes, sink.length, length);
    bytes[at++] = 0;
    if (timestampDelta === 0) bytes[at++] = 0;
    else at = putVarlong(bytes, at, timestampDelta);
    sink.length = putVarint(bytes, putVarint(bytes, at, this.count), keyLength);
    if (key !== null) this.put(key);
    sink.length = putVarint(sink.bytes, sink.length, valueLength);
  }

  private endRecord(): void {
    const { sink } = this;
    sink.bytes[sink.length++] = 0;
    this.count++;
  }

  private put(bytes: Bytes): void {
    if (typeof bytes === 'string') this.sink.putText(bytes);
    else if (bytes !== null) this.sink.putRange(bytes, 0, bytes.length);
  }
}
