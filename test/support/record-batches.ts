// Kafka record batches made the slow, plain way, so that tests do not lean on the writer they check.
import { gzipSync } from 'node:zlib';
import { crc32c } from '@node-rs/crc32';
import { compressFrameSync } from 'lz4-napi';
import { compressSync } from 'snappy';

export function varint(value) {
  const signed = BigInt(value);
  const bytes = [];
  let rest = signed < 0n ? -2n * signed - 1n : 2n * signed;
  for (; rest >= 128n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Buffer.from([...bytes, Number(rest)]);
}

export function int(width, value) {
  return Buffer.from(
    BigInt.asUintN(width * 8, BigInt(value))
      .toString(16)
      .padStart(width * 2, '0'),
    'hex',
  );
}

const sized = (bytes) => (bytes === null ? [varint(-1)] : [varint(Buffer.from(bytes).length), Buffer.from(bytes)]);

function xerial(plain) {
  const parts = [Buffer.from('82534e41505059000000000100000001', 'hex')];
  for (let at = 0; at < plain.length; at += 100) {
    const block = compressSync(plain.subarray(at, at + 100));
    parts.push(int(4, block.length), block);
  }
  return Buffer.concat(parts);
}

/** A zstd frame of one stored block. */
function storedZstd(plain) {
  return Buffer.concat([Buffer.from('28b52ffd0058', 'hex'), int(3, (plain.length << 3) | 1).reverse(), plain]);
}

export const CODECS = {
  none: { id: 0, pack: (plain) => plain },
  gzip: { id: 1, pack: gzipSync },
  snappy: { id: 2, pack: (plain) => compressSync(plain) },
  xerial: { id: 2, pack: xerial },
  lz4: { id: 3, pack: (plain) => compressFrameSync(plain, { blockChecksums: true, contentChecksum: true }) },
  zstd: { id: 4, pack: storedZstd },
};

/** `records` are `{offset, timestamp?, key?, value, headers?}`, in rising offsets. */
export function recordBatch(records, options = {}) {
  const { codec = CODECS.none, attributes = 0, count = records.length } = options;
  const { baseOffset = records[0].offset, nextOffset = records.at(-1).offset + 1 } = options;
  const times = records.map((record) => record.timestamp ?? 0);
  const plain = records.flatMap(({ offset, timestamp = 0, key = null, value, headers = [] }) => {
    const body = Buffer.concat([
      int(1, 0),
      varint(timestamp - times[0]),
      varint(offset - baseOffset),
      ...sized(key),
      ...sized(value),
      varint(headers.length),
      ...headers.flatMap(([name, bytes]) => [...sized(name), ...sized(bytes)]),
    ]);
    return [varint(body.length), body];
  });
  const checked = Buffer.concat([
    int(2, attributes | codec.id),
    int(4, nextOffset - baseOffset - 1),
    int(8, times[0] ?? 0),
    int(8, Math.max(0, ...times)),
    int(14, -1),
    int(4, count),
    codec.pack(Buffer.concat(plain)),
  ]);
  const header = [int(8, baseOffset), int(4, checked.length + 9), int(4, -1), int(1, 2), int(4, crc32c(checked))];
  return Buffer.concat([...header, checked]);
}

/** One record for each offset in `[from, to)`, whose value names its offset. */
export function numberedBatch(from, to) {
  return recordBatch(Array.from({ length: to - from }, (_, at) => ({ offset: from + at, value: `v${from + at}` })));
}
