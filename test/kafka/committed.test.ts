import { expect, test } from 'vitest';
import { committedChunk } from '../../src/backends/cluster/kafka/committed.js';
import { outgoing, recordsOf } from '../support/log.js';

function batchAt(offset, ...values) {
  const { batch } = outgoing(0, ...values);
  batch.writeBigInt64BE(BigInt(offset));
  return batch;
}

test('a batch cut short at any byte is left for the next fetch', () => {
  const [first, second] = [batchAt(10, 'a', 'b'), batchAt(15, 'c')];
  const bytes = Buffer.concat([first, second]);
  for (let length = 0; length <= bytes.length; length++) {
    const chunk = committedChunk(11, bytes.subarray(0, length), []);
    const found = chunk && [chunk.to, ...recordsOf(chunk).map(({ value }) => value)];
    expect(found).toEqual(length < first.length ? null : length < bytes.length ? [12, 'b'] : [16, 'b', 'c']);
  }
});

test('a damaged batch is named, not handed on', () => {
  const batch = batchAt(7, 'a');
  batch[batch.length - 2] ^= 1;
  expect(() => committedChunk(7, batch, [])).toThrow('offset 7 fails its checksum');
});
