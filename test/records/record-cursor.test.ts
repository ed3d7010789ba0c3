import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { compressFrameSync } from 'lz4-napi';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../src/shared/limits.js';
import { batchHeaders, checkBatchCrc } from '../../src/shared/records/batch-headers.js';
import { RecordBatchWriter } from '../../src/shared/records/batch-writer.js';
import { decompress } from '../../src/shared/records/decompress.js';
import { RecordCursor } from '../../src/shared/records/record-cursor.js';
import { CODECS, int, numberedBatch, recordBatch } from '../support/record-batches.js';

const seed = Number(process.env.FUZZ_SEED ?? 1);
const runs = (numRuns) => ({ seed, numRuns: numRuns * Number(process.env.FUZZ_SCALE ?? 1) });

function read(batches, from = 0, to = Number.MAX_SAFE_INTEGER) {
  const cursor = new RecordCursor({ from, to, batches });
  const slice = (start, end) => {
    if (start === -1) return null;
    if (!(start >= 0 && start <= end && end <= cursor.data.length)) throw new Error(`Bad range ${start}, ${end}`);
    return cursor.data.subarray(start, end);
  };
  const records = [];
  while (cursor.next()) {
    const { offset, timestamp, unreadable } = cursor;
    const [key, value] = [slice(cursor.keyStart, cursor.keyEnd), slice(cursor.valueStart, cursor.valueEnd)];
    records.push({ offset, timestamp, key, value, headers: cursor.headers(), ...(unreadable && { unreadable }) });
  }
  return records;
}

const offsetsOf = (records) => records.map((record) => record.offset);
const bytes = fc.option(fc.uint8Array({ maxLength: 150, size: 'max' }).map((array) => Buffer.from(array)));
const content = {
  timestamp: fc.oneof(fc.nat(300), fc.integer({ min: 0, max: 2 ** 50 })),
  key: bytes,
  value: bytes,
};
const record = fc.record({
  ...content,
  gap: fc.nat(2),
  headers: fc.array(fc.tuple(fc.string({ unit: 'grapheme', maxLength: 3 }), bytes), { maxLength: 2 }),
});
const batch = fc.tuple(fc.constantFrom(...Object.values(CODECS)), fc.array(record, { minLength: 1, maxLength: 5 }));
const log = fc.tuple(fc.constantFrom(0, 2 ** 32 - 3), fc.array(batch, { minLength: 1, maxLength: 3 })).map(build);

function build([start, drafts]) {
  let offset = start;
  const groups = drafts.map(([, group]) => group.map(({ gap, ...rest }) => ({ ...rest, offset: (offset += gap + 1) })));
  const batches = groups.map((group, index) => recordBatch(group, { codec: drafts[index][0] }));
  return { start, records: groups.flat(), batches: Buffer.concat(batches) };
}

describe('RecordCursor', () => {
  it('gives exactly the records within the bounds, in any codec', () => {
    const property = fc.property(log, fc.nat(10), fc.nat(40), ({ start, records, batches }, skip, length) => {
      const [from, to] = [start + skip, start + skip + length];
      expect(read(batches, from, to)).toEqual(records.filter(({ offset }) => offset >= from && offset < to));
    });
    fc.assert(property, runs(200));
  });

  it('gives a repeated batch once, and passes over control batches and emptied ones', () => {
    const control = recordBatch([{ offset: 3, value: 'commit' }], { attributes: 0x30 });
    const emptied = recordBatch([{ offset: 4, value: '' }], { count: 0 });
    const batches = [numberedBatch(0, 3), numberedBatch(0, 3), control, emptied, numberedBatch(5, 6)];
    expect(offsetsOf(read(Buffer.concat(batches)))).toEqual([0, 1, 2, 5]);
  });

  it("gives every record the broker's time under LogAppendTime", () => {
    const records = [5, 900, 7].map((timestamp, offset) => ({ offset, timestamp, value: '' }));
    expect(read(recordBatch(records, { attributes: 0x08 })).map((each) => each.timestamp)).toEqual([900, 900, 900]);
  });

  const two = [0, 1].map((offset) => ({ offset, value: 'fine' }));
  const zeros = () => Buffer.alloc(LIMITS.batchBytes + 1);
  const zstdRun = (size, last) => Buffer.concat([int(3, (size << 3) | 2 | last).reverse(), int(1, 0)]);
  const zstdRuns = (window, count, size) =>
    Buffer.concat([int(4, 0x28b52ffd), int(2, window), ...Array(count).fill(zstdRun(size, 0)), zstdRun(size, 1)]);

  it.each([
    ['garbage', 1, () => Buffer.from('not gzip'), 'malformed record batch'],
    ['a codec from the future', 7, () => Buffer.from('?'), 'unknown compression codec'],
    ['too much gzip', 1, () => gzipSync(zeros(), { level: 1 }), 'record batch too large'],
    ['too much snappy', 2, () => Buffer.from('ffffffff0f00', 'hex'), 'record batch too large'],
    ['too much lz4', 3, () => compressFrameSync(zeros()), 'record batch too large'],
    ['too much zstd', 4, () => zstdRuns(0x38, 512, 128 * 1024), 'record batch too large'],
    ['endless tiny zstd blocks in a vast window', 4, () => zstdRuns(0xa0, 50_000, 1), 'record batch too large'],
  ])('marks the records of a batch of %s as unreadable, and goes on', (_, id, pack, reason) => {
    const records = read(Buffer.concat([recordBatch(two, { codec: { id, pack } }), numberedBatch(2, 3)]));
    expect(records.map(({ offset, unreadable }) => [offset, unreadable])).toEqual([
      [0, reason],
      [1, reason],
      [2, undefined],
    ]);
  });

  it('reads an lz4 batch of exactly the limit', () => {
    expect(decompress(3, compressFrameSync(Buffer.alloc(LIMITS.batchBytes))).length).toBe(LIMITS.batchBytes);
  });

  it('does not believe a count that the batch could not hold', () => {
    const absurd = recordBatch(two, { count: 2 ** 31 - 1, nextOffset: 2 ** 31 - 1 });
    expect(read(absurd)).toHaveLength(absurd.length * 64);
  });

  it('reads damaged bytes without throwing, in rising offsets, and the same however the bounds are cut', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 128, 255))), {
      minLength: 1,
      maxLength: 4,
    });
    let unreadable = 0;
    const property = fc.property(log, edits, fc.nat(30), ({ start, batches }, changes, middle) => {
      const damaged = Buffer.from(batches);
      for (const [at, byte] of changes) damaged[at % damaged.length] = byte;
      const whole = read(damaged, start, start + 100);
      const offsets = offsetsOf(whole);
      expect(offsets).toEqual([...new Set(offsets)].sort((left, right) => left - right));
      expect(whole.every((each) => Number.isInteger(each.timestamp))).toBe(true);
      if (whole.some((each) => each.unreadable)) unreadable++;
      // Only a damaged header can put batches out of order, and no log holds such batches.
      const inHeader = (at) =>
        [...batchHeaders(batches)].some((header) => at >= header.start && at < header.start + 27);
      if (changes.some(([at]) => inHeader(at % damaged.length))) return;
      expect([...read(damaged, start, start + middle), ...read(damaged, start + middle, start + 100)]).toEqual(whole);
    });
    fc.assert(property, runs(800));
    expect(unreadable).toBeGreaterThan(100);
  });
});

describe('zstd', () => {
  // The lines of `plain`, as the zstd command wrote them at level 19.
  const packed = Buffer.from(
    'KLUv/QRoBQUAogoZFKApHSA9yhSj1/Vy7ySTTGh5xVMjLPan3OFQN2fVike6b8TZm1pLlrp+qlx8wvLtLNmuD6ssybEjvxVdXKrkhPqTKrnQm3l3qpyofdVtdiOLX/5QzzIBhEFxHBKHISgWKBgMRDyoEUBs3fU3sOOkAxAS4UQY1gcdcXl2zIL+B6RDLyKLMnGltCYFXZcCzJPYlCOZqBlUN2HTsCbQqj1FSdA=',
    'base64',
  );
  const plain = Array.from({ length: 60 }, (_, at) => `sale ${at * at},Laptop,NY\n`).join('');

  it('reads compressed blocks, and several frames', () => {
    expect(decompress(4, Buffer.concat([packed, packed])).toString()).toBe(plain + plain);
  });

  it('gives bytes or a reason for a damaged frame', () => {
    const property = fc.property(fc.nat(packed.length - 1), fc.nat(255), (at, byte) => {
      const result = decompress(4, Buffer.from(packed.with(at, byte)));
      expect(result === 'malformed record batch' || result.length <= 2 * 128 * 1024).toBe(true);
    });
    fc.assert(property, runs(300));
  });
});

describe('RecordBatchWriter', () => {
  it('writes the same bytes as a plain encoder, batch after batch', () => {
    const writer = new RecordBatchWriter();
    const text = fc.string({ unit: 'grapheme' });
    const any = fc.record({
      ...content,
      key: fc.oneof(bytes, text),
      value: fc.oneof(bytes, text),
      ranged: fc.boolean(),
    });
    const property = fc.property(fc.array(any, { minLength: 1, maxLength: 80, size: 'max' }), (records) => {
      for (const { key, value, timestamp, ranged } of records) {
        if (!ranged || !Buffer.isBuffer(value)) writer.add(key, value, timestamp);
        else writer.addRange(key, Buffer.concat([int(2, 7), value, int(1, 7)]), 2, 2 + value.length, timestamp);
      }
      const expected = recordBatch(records.map((each, offset) => ({ ...each, offset })));
      expect([writer.count, writer.bytes]).toEqual([records.length, expected.length]);
      expect(writer.finish().toString('hex')).toBe(expected.toString('hex'));
    });
    fc.assert(property, runs(50));
  });
});

describe('batchHeaders', () => {
  const first = recordBatch([{ offset: 11, value: 'a' }], { baseOffset: 10, nextOffset: 14, attributes: 0x10 });
  const both = Buffer.concat([first, numberedBatch(14, 16)]);

  it('stops before a batch that is cut short anywhere', () => {
    for (let length = first.length; length < both.length; length++) {
      expect([...batchHeaders(both.subarray(0, length))]).toMatchObject([
        { start: 0, end: first.length, baseOffset: 10, nextOffset: 14, recordCount: 1, transactional: true },
      ]);
    }
  });

  it('refuses an older message format, and an impossible length', () => {
    expect(() => [...batchHeaders(Buffer.from(first.with(16, 1)))]).toThrow(/offset 10 have Kafka message format v1/);
    expect(() => [...batchHeaders(Buffer.from(first.with(11, 0)))]).toThrow(/shorter than its header/);
  });

  it('finds a changed byte by the checksum', () => {
    const [header] = batchHeaders(first);
    checkBatchCrc(first, header);
    expect(() => checkBatchCrc(Buffer.from(first.with(-2, 0)), header)).toThrow(/offset 10 fails its checksum/);
  });
});
