import { SeamlineError } from '../errors.js';
import { crc32c } from './libraries.js';

/** Where each field of a record batch's header (format v2) begins. All are big-endian. */
export const BATCH_FIELD = {
  baseOffset: 0, // int64
  length: 8, // int32: the bytes after this field
  leaderEpoch: 12, // int32
  magic: 16, // int8
  crc: 17, // uint32: CRC-32C from `attributes` to the batch's end
  attributes: 21, // int16
  lastOffsetDelta: 23, // int32
  baseTimestamp: 27, // int64
  maxTimestamp: 35, // int64
  producerId: 43, // int64
  producerEpoch: 51, // int16
  baseSequence: 53, // int32
  recordCount: 57, // int32
} as const;

export const BATCH_HEADER_BYTES = 61;
export const BATCH_MAGIC = 2;

/** The bits of `attributes`. */
export const BATCH_ATTRIBUTE = { codec: 0x07, logAppendTime: 0x08, transactional: 0x10, control: 0x20 } as const;

export interface BatchHeader {
  /** The batch is the bytes `[start, end)`. */
  start: number;
  end: number;
  baseOffset: number;
  /** Past the last offset that the batch was written with, even if compaction has removed that record. */
  nextOffset: number;
  recordCount: number;
  /** 0 none, 1 gzip, 2 snappy, 3 lz4, 4 zstd. */
  codec: number;
  transactional: boolean;
  control: boolean;
  producerId: bigint;
}

export function readInt64(bytes: Buffer, at: number): number {
  return bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);
}

export function writeInt64(bytes: Buffer, value: number, at: number): void {
  bytes.writeInt32BE(Math.floor(value / 2 ** 32), at);
  bytes.writeUInt32BE(value >>> 0, at + 4);
}

/** Where the batch that begins at `start` says it ends. */
export function batchEnd(bytes: Buffer, start: number): number {
  return start + BATCH_FIELD.leaderEpoch + bytes.readInt32BE(start + BATCH_FIELD.length);
}

/** Stops at a truncated batch, with which a fetch may end. */
export function* batchHeaders(bytes: Buffer): Iterable<BatchHeader> {
  for (let start = 0; start + BATCH_FIELD.magic < bytes.length;) {
    const baseOffset = readInt64(bytes, start);
    const magic = bytes[start + BATCH_FIELD.magic];
    if (magic !== BATCH_MAGIC) {
      throw new SeamlineError(
        'unsupported_format',
        `The records at offset ${baseOffset} have Kafka message format v${magic}, and Seamline reads only v2 ` +
          '(Kafka 0.11 and later). Copy them to a new topic.',
      );
    }
    const end = batchEnd(bytes, start);
    if (end < start + BATCH_HEADER_BYTES) {
      throw new SeamlineError('corrupt', `The record batch at offset ${baseOffset} is shorter than its header.`);
    }
    if (end > bytes.length) return;
    const attributes = bytes.readUInt16BE(start + BATCH_FIELD.attributes);
    yield {
      start,
      end,
      baseOffset,
      nextOffset: baseOffset + bytes.readInt32BE(start + BATCH_FIELD.lastOffsetDelta) + 1,
      recordCount: bytes.readInt32BE(start + BATCH_FIELD.recordCount),
      codec: attributes & BATCH_ATTRIBUTE.codec,
      transactional: (attributes & BATCH_ATTRIBUTE.transactional) !== 0,
      control: (attributes & BATCH_ATTRIBUTE.control) !== 0,
      producerId: bytes.readBigInt64BE(start + BATCH_FIELD.producerId),
    };
    start = end;
  }
}

export function checkBatchCrc(bytes: Buffer, { start, end, baseOffset }: BatchHeader): void {
  const found = crc32c(bytes.subarray(start + BATCH_FIELD.attributes, end));
  if (found === bytes.readUInt32BE(start + BATCH_FIELD.crc)) return;
  throw new SeamlineError('corrupt', `The record batch at offset ${baseOffset} fails its checksum.`);
}

/** `batch` is exactly one batch. The checksum leaves out its base offset, which may change afterwards. */
export function stampBatchCrc(batch: Buffer): void {
  batch.writeUInt32BE(crc32c(batch.subarray(BATCH_FIELD.attributes)), BATCH_FIELD.crc);
}
