import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { KeyRanges } from '../../src/backends/cluster/kafka/key-ranges.js';

const keyOf = (n) => createHash('sha256').update(`${n}`).digest();

function filled(records, ...shape) {
  const ranges = new KeyRanges(...shape);
  for (let n = 0; n < records; n++) ranges.add(keyOf(n), { from: 2 * n, to: 2 * n + 2 });
  return ranges;
}

test('every key stays within a candidate, however often ranges are joined', () => {
  const ranges = filled(2000, 16, 8);
  for (let n = 0; n < 2000; n++) {
    const candidates = ranges.candidates(keyOf(n));
    expect(candidates.length).toBeLessThanOrEqual(8);
    expect(candidates.some(({ from, to }) => from <= 2 * n && to >= 2 * n + 2)).toBe(true);
  }
});

test('a new key has no candidates, and a repeated one has its newest first', () => {
  const ranges = filled(5000);
  expect(ranges.candidates(keyOf('new'))).toEqual([]);
  ranges.add(keyOf(0), { from: 8000, to: 10_002 });
  expect(ranges.candidates(keyOf(0))).toEqual([
    { from: 8000, to: 10_002 },
    { from: 0, to: 8192 },
  ]);
  ranges.dropBefore(8192);
  expect(ranges.candidates(keyOf(1))).toEqual([]);
});
