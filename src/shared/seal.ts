import { checkFormat, SeamlineError } from './errors.js';
import type { Chunk } from './ports/log.js';
import { BATCH_ATTRIBUTE, BATCH_FIELD, BATCH_HEADER_BYTES, batchEnd } from './records/batch-headers.js';
import { crc32c, snappy } from './records/libraries.js';

// A sealed blob is `checksum:uint32 format:uint8 kind:uint8 codec:uint8 payload`, the checksum a CRC-32C of the rest.
// Every later format keeps the first two fields, so that a newer blob is never taken for a corrupt one.
const FIELD = { checksum: 0, format: 4, kind: 5, codec: 6, payload: 7 } as const;
const FORMAT = 1;
const KINDS = { chunk: 1, page: 2 } as const;
// Not LZ4, because lz4-napi's off-thread calls never release their input.
const CODECS = { none: 0, snappy: 1 } as const;

const COMPRESS_FROM_BYTES = 256;
const OFF_THREAD_FROM_BYTES = 128 * 1024;

export type SealKind = keyof typeof KINDS;

export interface SealOptions {
  /** True unless given. */
  compress?: boolean;
}

function wrap(kind: SealKind, plain: Buffer, packed: Buffer): Buffer {
  const payload = packed.length < plain.length ? packed : plain;
  const sealed = Buffer.allocUnsafe(FIELD.payload + payload.length);
  sealed[FIELD.format] = FORMAT;
  sealed[FIELD.kind] = KINDS[kind];
  sealed[FIELD.codec] = payload === plain ? CODECS.none : CODECS.snappy;
  sealed.set(payload, FIELD.payload);
  sealed.writeUInt32BE(crc32c(sealed.subarray(FIELD.format)), FIELD.checksum);
  return sealed;
}

export function sealSync(kind: SealKind, bytes: Buffer, { compress = true }: SealOptions = {}): Buffer {
  return wrap(kind, bytes, compress && bytes.length >= COMPRESS_FROM_BYTES ? snappy().compressSync(bytes) : bytes);
}

/** Adds a format and a checksum, and compresses. `bytes` must not change until it resolves. */
export async function seal(kind: SealKind, bytes: Buffer, options: SealOptions = {}): Promise<Buffer> {
  if (options.compress === false || bytes.length < OFF_THREAD_FROM_BYTES) return sealSync(kind, bytes, options);
  return wrap(kind, bytes, await snappy().compress(bytes));
}

/** Compresses unless the producers compressed most of it. */
export function sealChunk({ batches }: Chunk): Promise<Buffer> {
  let compressed = 0;
  for (let start = 0; start + BATCH_HEADER_BYTES <= batches.length;) {
    const end = Math.max(batchEnd(batches, start), start + BATCH_HEADER_BYTES);
    if (batches.readUInt16BE(start + BATCH_FIELD.attributes) & BATCH_ATTRIBUTE.codec) compressed += end - start;
    start = end;
  }
  return seal('chunk', batches, { compress: compressed * 2 < batches.length });
}

/** `name` says which blob this is, as in "chunk [0, 10) of sales/0". The result may share memory with `sealed`. */
export function unseal(kind: SealKind, sealed: Buffer, name: string): Buffer {
  const corrupt = (why: string): SeamlineError => new SeamlineError('corrupt', `Corrupt ${name}: ${why}.`);
  if (sealed.length < FIELD.payload) throw corrupt('it is cut short');
  if (sealed.readUInt32BE(FIELD.checksum) !== crc32c(sealed.subarray(FIELD.format))) {
    throw corrupt('its checksum does not match');
  }
  checkFormat(name, sealed[FIELD.format], FORMAT);
  if (sealed[FIELD.kind] !== KINDS[kind]) throw corrupt(`it is not a ${kind}`);
  const payload = sealed.subarray(FIELD.payload);
  return sealed[FIELD.codec] === CODECS.snappy ? (snappy().uncompressSync(payload) as Buffer) : payload;
}
