import { BATCH_FIELD, BATCH_HEADER_BYTES, BATCH_MAGIC, stampBatchCrc, writeInt64 } from './batch-headers.js';

/** Finish a batch before a record would take it past this: half of what a Kafka broker accepts by default. */
export const BATCH_TARGET_BYTES = 512 * 1024;

/** Below this, a loop is quicker than a call into the runtime. */
const SHORT_COPY_BYTES = 48;

type Bytes = Uint8Array | string | null;

function lengthOf(bytes: Bytes): number {
  if (bytes === null) return -1;
  return typeof bytes === 'string' ? Buffer.byteLength(bytes) : bytes.length;
}

function varintBytes(value: number): number {
  let bytes = 1;
  for (let rest = value < 0 ? -value - 1 : value; rest >= 64; rest /= 128) bytes++;
  return bytes;
}

/** Writes uncompressed Kafka record batches (format v2). RecordCursor gives the grammar. */
export class RecordBatchWriter {
  /** The records since the last `finish`. */
  count = 0;
  /** The size that `finish` would give. */
  bytes = BATCH_HEADER_BYTES;

  private buffer = Buffer.allocUnsafe(1024);
  private baseTimestamp = 0;
  private maxTimestamp = 0;

  /** `timestamp` is in whole milliseconds. */
  add(key: Bytes, value: Bytes, timestamp: number): void {
    this.beginRecord(key, lengthOf(value), timestamp);
    this.put(value);
    this.endRecord();
  }

  /** As `add`, for the value `source[start, end)`. */
  addRange(key: Bytes, source: Buffer, start: number, end: number, timestamp: number): void {
    this.beginRecord(key, end - start, timestamp);
    const { buffer } = this;
    if (end - start > SHORT_COPY_BYTES) source.copy(buffer, this.bytes, start, end);
    else for (let from = start, to = this.bytes; from < end;) buffer[to++] = source[from++]!;
    this.bytes += end - start;
    this.endRecord();
  }

  /** The batch, at base offset 0 and with no producer. The writer starts afresh. */
  finish(): Buffer {
    const batch = Buffer.from(this.buffer.subarray(0, this.bytes));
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
    this.bytes = BATCH_HEADER_BYTES;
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
    const length = 2 + varintBytes(timestampDelta) + varintBytes(this.count) + lengths + contents;
    const needed = this.bytes + varintBytes(length) + length;
    if (needed > this.buffer.length) this.grow(needed);
    this.putVarint(length);
    this.buffer[this.bytes++] = 0;
    this.putVarint(timestampDelta);
    this.putVarint(this.count);
    this.putVarint(keyLength);
    this.put(key);
    this.putVarint(valueLength);
  }

  private endRecord(): void {
    this.buffer[this.bytes++] = 0;
    this.count++;
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafe(Math.max(needed, this.buffer.length * 2));
    this.buffer.copy(larger, 0, 0, this.bytes);
    this.buffer = larger;
  }

  private put(bytes: Bytes): void {
    if (typeof bytes === 'string') {
      this.bytes += this.buffer.write(bytes, this.bytes);
    } else if (bytes !== null) {
      this.buffer.set(bytes, this.bytes);
      this.bytes += bytes.length;
    }
  }

  private putVarint(value: number): void {
    const { buffer } = this;
    let rest = value < 0 ? -value - 1 : value;
    let byte = ((rest & 63) << 1) | (value < 0 ? 1 : 0);
    for (rest = Math.floor(rest / 64); rest > 0; rest = Math.floor(rest / 128)) {
      buffer[this.bytes++] = byte | 0x80;
      byte = rest & 0x7f;
    }
    buffer[this.bytes++] = byte;
  }
}
