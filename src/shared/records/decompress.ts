import { gunzipSync } from 'node:zlib';
import { LIMITS } from '../limits.js';
import { fzstd, lz4, snappy } from './libraries.js';

/** The reasons become keys of the view of rejects, so they never quote a library's message. */
export const UNREADABLE = {
  malformed: 'malformed record batch',
  tooLarge: 'record batch too large',
  unknownCodec: 'unknown compression codec',
} as const;

class TooLarge extends Error {}

function checkSize(bytes: number): void {
  if (bytes > LIMITS.batchBytes) throw new TooLarge();
}

function gunzip(packed: Buffer): Buffer {
  try {
    return gunzipSync(packed, { maxOutputLength: LIMITS.batchBytes, chunkSize: 64 * 1024 });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE' ? new TooLarge() : error;
  }
}

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

/** Java frames snappy as a header and then `length:int32 block`, over and over; librdkafka sends one bare block. */
function snappyBlocks(packed: Buffer): Buffer[] {
  if (!packed.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return [packed];
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < packed.length;) {
    const start = at + 4;
    at = start + packed.readUInt32BE(at);
    blocks.push(packed.subarray(start, at));
  }
  return blocks;
}

/** A block begins with its plain size, as a varint. */
function snappySize(block: Buffer): number {
  let size = 0;
  for (let at = 0; at < 5; at++) {
    const byte = block.readUInt8(at);
    size += (byte & 0x7f) * 128 ** at;
    if (byte < 0x80) break;
  }
  return size;
}

function unsnappy(packed: Buffer): Buffer {
  const blocks = snappyBlocks(packed);
  checkSize(blocks.reduce((size, block) => size + snappySize(block), 0));
  return joined(blocks.map((block) => snappy().uncompressSync(block, { asBuffer: true }) as Buffer));
}

const LZ4_MAGIC = 0x184d2204;
const LZ4_GREATEST_RATIO = 255;

/** Adds up a block's sequences: `token [more literal length] literals offset:int16 [more match length]`. */
function lz4BlockSize(block: Buffer): number {
  let at = 0;
  const length = (nibble: number): number => {
    let total = nibble;
    for (let more = nibble === 15 ? 255 : 0; more === 255; total += more) more = block.readUInt8(at++);
    return total;
  };
  let size = 0;
  while (at < block.length) {
    const token = block.readUInt8(at++);
    const literals = length(token >> 4);
    size += literals;
    at += literals + 2;
    if (at <= block.length) size += length(token & 15) + 4;
  }
  return size;
}

/** A frame is `magic flags blockMax [contentSize] [dictionary] check`, blocks of `size:int32 data [check]`, and 0. */
function unlz4(packed: Buffer): Buffer {
  if (packed.readUInt32LE(0) !== LZ4_MAGIC) throw new Error('Not an lz4 frame');
  const flags = packed.readUInt8(4);
  const couldBeTooLarge = packed.length * LZ4_GREATEST_RATIO > LIMITS.batchBytes;
  let at = 7 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
  let size = 0;
  for (let word = packed.readInt32LE(at); word !== 0; word = packed.readInt32LE(at)) {
    const end = at + 4 + (word & 0x7fffffff);
    if (couldBeTooLarge) size += word < 0 ? end - at - 4 : lz4BlockSize(packed.subarray(at + 4, end));
    checkSize(size);
    at = end + (flags & 0x10 ? 4 : 0);
  }
  return lz4().decompressFrameSync(packed.subarray(0, at + 4 + (flags & 0x04 ? 4 : 0)));
}

const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_BLOCK_BYTES = 128 * 1024;
/** fzstd moves its whole window after each block. This allows the largest batch in the usual 8 MiB windows. */
const ZSTD_MOVED_BYTES = 8 * 2 ** 30;

/** A frame is `magic flags [window] [dictionary] [contentSize]`, blocks of `last:1 type:2 size:21 data`, `[check]`. */
function zstdFrame(packed: Buffer, start: number): { blocks: Buffer; count: number; window: number; end: number } {
  if (packed.readUInt32LE(start) !== ZSTD_MAGIC) throw new Error('Not a zstd frame');
  const flags = packed.readUInt8(start + 4);
  const singleSegment = (flags >> 5) & 1;
  const contentSizeBytes = flags >> 6 === 0 ? singleSegment : 1 << (flags >> 6);
  const first = start + 6 - singleSegment + ((1 << (flags & 3)) >> 1) + contentSizeBytes;
  let at = first;
  let count = 0;
  for (let last = 0; last === 0; count++) {
    const header = packed.readUIntLE(at, 3);
    last = header & 1;
    const isRun = (header & 6) === 2;
    at += 3 + (isRun ? 1 : header >> 3);
  }
  const descriptor = packed.readUInt8(start + 5);
  const stated = singleSegment ? Infinity : 2 ** (10 + (descriptor >> 3)) * (1 + (descriptor & 7) / 8);
  const window = Math.min(stated, count * ZSTD_BLOCK_BYTES, LIMITS.batchBytes);
  return { blocks: packed.subarray(first, at), count, window, end: at + (flags & 4) };
}

function unzstd(packed: Buffer): Buffer {
  const parts: Uint8Array[] = [];
  let size = 0;
  let moved = 0;
  for (let at = 0; at < packed.length;) {
    const { blocks, count, window, end } = zstdFrame(packed, at);
    moved += count * window;
    if (moved > ZSTD_MOVED_BYTES) throw new TooLarge();
    // fzstd allocates what a header asks for, so it gets one that asks for no more than these blocks can use.
    const header = Buffer.of(0, 0, 0, 0, 0, (Math.ceil(Math.log2(window)) - 10) << 3);
    header.writeUInt32LE(ZSTD_MAGIC);
    new (fzstd().Decompress)((part) => {
      checkSize((size += part.length));
      if (part.length > 0) parts.push(part);
    }).push(Buffer.concat([header, blocks]), true);
    at = end;
  }
  return joined(parts);
}

function joined(parts: readonly Uint8Array[]): Buffer {
  const [only] = parts;
  return only && parts.length === 1 ? Buffer.from(only.buffer, only.byteOffset, only.length) : Buffer.concat(parts);
}

const CODECS: Readonly<Record<number, (packed: Buffer) => Buffer>> = { 1: gunzip, 2: unsnappy, 3: unlz4, 4: unzstd };
const LIBRARIES: Readonly<Record<number, () => unknown>> = { 2: snappy, 3: lz4, 4: fzstd };

/** A batch's records, or why they cannot be read. Never makes more than LIMITS.batchBytes of them. */
export function decompress(codec: number, packed: Buffer): Buffer | string {
  const unpack = CODECS[codec];
  if (!unpack) return UNREADABLE.unknownCodec;
  // A library that fails to load is this machine's fault, and must not turn good records into rejects.
  LIBRARIES[codec]?.();
  try {
    return unpack(packed);
  } catch (error) {
    return error instanceof TooLarge ? UNREADABLE.tooLarge : UNREADABLE.malformed;
  }
}
