import { randomBytes } from 'node:crypto';
import { crc32c } from '@node-rs/crc32';
import { describe, expect, it } from 'vitest';
import { seal, sealChunk, sealSync, unseal } from '../../src/shared/seal.js';
import { numberedBatch, recordBatch } from '../support/record-batches.js';

describe('a sealed blob', () => {
  it.each([0, 10, 5000, 300_000])('of %i bytes comes back as it was', async (length) => {
    for (const plain of [Buffer.alloc(length, 'abc'), randomBytes(length)]) {
      const sealed = await seal('page', plain);
      expect(unseal('page', sealed, 'page').equals(plain)).toBe(true);
      expect(sealed.length).toBeLessThanOrEqual(length + 7);
    }
  });

  it('keeps its stored format', () => {
    const sealed = sealSync('chunk', Buffer.from('hi'));
    expect(sealed.subarray(4).toString('hex')).toBe('0101006869');
    expect(sealed.readUInt32BE(0)).toBe(crc32c(sealed.subarray(4)));
  });

  it('is named as corrupt after any changed byte or any cut', () => {
    const sealed = sealSync('page', Buffer.alloc(400, 'abc'));
    for (let at = 0; at < sealed.length; at++) {
      for (const damaged of [Buffer.from(sealed.with(at, sealed[at] ^ 1)), sealed.subarray(0, at)]) {
        expect(() => unseal('page', damaged, 'page 7')).toThrow(/^Corrupt page 7/);
      }
    }
    expect(() => unseal('chunk', sealed, 'it')).toThrow(/not a chunk/);
  });

  it('from a later release is refused, and not taken for corrupt', () => {
    const sealed = sealSync('page', Buffer.from('hi'));
    sealed[4] = 2;
    sealed.writeUInt32BE(crc32c(sealed.subarray(4)));
    expect(() => unseal('page', sealed, 'page')).toThrow(expect.objectContaining({ code: 'unsupported_format' }));
  });

  it('is compressed as a chunk only if the producer did not compress', async () => {
    const plain = numberedBatch(0, 500);
    const packed = recordBatch([{ offset: 0, value: '' }], { codec: { id: 1, pack: () => Buffer.alloc(5000) } });
    expect((await sealChunk({ from: 0, to: 500, batches: plain })).length).toBeLessThan(plain.length);
    expect((await sealChunk({ from: 0, to: 1, batches: packed })).length).toBe(packed.length + 7);
  });
});
