import { BATCH_FIELD, BATCH_HEADER_BYTES, BATCH_MAGIC, stampBatchCrc, writeInt64 } from './batch-headers.js';
import { ByteSink } from './byte-sink.js';

/** Finish a batch before a record would take it past this: half of what a Kafka broker accepts by default. */
export const BATCH_TARGET_BYTES = 512 * 1024;

type Bytes = Uint8Array | string | null;

function lengthOf(bytes: Bytes): number {
  if (bytes === null) return -1;
  return typeof bytes === 'string' ? Buffer.byteLength(bytes) : bytes.length;
}

/** Of a length or an offset, which 32-bit arithmetic holds. */
function varintBytes(value: number): number {
  return ((38 - Math.clz32(((value << 1) ^ (value >> 31)) | 1)) / 7) | 0;
}

/** Of a timestamp delta, which may be any safe integer. */
function varlongBytes(value: number): number {
  let bytes = 1;
  for (let rest = value < 0 ? -value - 1 : value; rest >= 64; rest /= 128) bytes++;
  return bytes;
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
    const length = 2 + varlongBytes(timestampDelta) + varintBytes(this.count) + lengths + contents;
    this.sink.reserve(varintBytes(length) + length);
    this.putVarint(length);
    this.putVarint(0);
    if (timestampDelta === 0) this.putVarint(0);
    else this.putVarlong(timestampDelta);
    this.putVarint(this.count);
    this.putVarint(keyLength);
    this.put(key);
    this.putVarint(valueLength);
  }

  private endRecord(): void {
    this.putVarint(0);
    this.count++;
  }

  private put(bytes: Bytes): void {
    if (typeof bytes === 'string') this.sink.putText(bytes);
    else if (bytes !== null) this.sink.putRange(bytes, 0, bytes.length);
  }

  private putVarint(value: number): void {
    const { sink } = this;
    const { bytes } = sink;
    let rest = (value << 1) ^ (value >> 31);
    for (; rest > 0x7f; rest >>>= 7) bytes[sink.length++] = rest | 0x80;
    bytes[sink.length++] = rest;
  }

  private putVarlong(value: number): void {
    const { sink } = this;
    let rest = value < 0 ? -value - 1 : value;
    let byte = ((rest & 63) << 1) | (value < 0 ? 1 : 0);
    for (rest = Math.floor(rest / 64); rest > 0; rest = Math.floor(rest / 128)) {
      sink.bytes[sink.length++] = byte | 0x80;
      byte = rest & 0x7f;
    }
    sink.bytes[sink.length++] = byte;
  }
}
