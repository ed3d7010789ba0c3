import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as decimal from '../../src/shared/decimal.js';
import { naiveDivide, naiveMultiply, naiveParse, naiveText, writtenDecimal } from './naive-decimal.js';
import { seeded } from './support.js';

test.each([
  ['+007.50', '7.5'],
  ['-0.0', '0'],
  ['.5', '0.5'],
  ['5.', '5'],
  ['100e-2', '1'],
  ['1.2E+3', '1200'],
  ['0e999999999999', '0'],
  ['9007199254740993', '9007199254740993'],
  ['9'.repeat(38), '9'.repeat(38)],
  [`1.${'0'.repeat(500)}`, '1'],
  ['1e100', `1${'0'.repeat(100)}`],
  ['1e-100', `0.${'0'.repeat(99)}1`],
])('%s is read', (text, canonical) => {
  expect(decimal.canonicalDecimal(text)).toBe(canonical);
  expect(decimal.canonicalDecimal(canonical)).toBe(canonical);
});

test.each([
  '',
  '.',
  '-',
  'e5',
  '1e',
  '1e+',
  '1,5',
  '0x10',
  'NaN',
  'Infinity',
  '1.2.3',
  '١',
  '9'.repeat(39),
  '1e101',
  '1e-101',
  '1e999999999999',
])('%j is refused', (text) => expect(decimal.canonicalDecimal(text)).toBeNull());

test('any text reads as it does the naive way', () => {
  const noise = fc.string({ unit: fc.constantFrom(...'000123456789.eE+- '), maxLength: 12 });
  const long = fc.string({ unit: fc.constantFrom(...'000000123456789.'), maxLength: 50, size: 'max' });
  fc.assert(
    fc.property(fc.oneof(noise, long, writtenDecimal), (text) => {
      const naive = naiveParse(text);
      expect(decimal.canonicalDecimal(text)).toBe(naive === undefined ? null : naiveText(naive));
    }),
    seeded(5000),
  );
});

test('arithmetic equals that of whole BigInts', () => {
  fc.assert(
    fc.property(writtenDecimal.map(naiveParse), writtenDecimal.map(naiveParse), (left, right) => {
      const texts = [naiveText(left), naiveText(right)];
      expect(decimal.addDecimals(...texts)).toBe(naiveText(left + right));
      expect(decimal.multiplyDecimals(...texts)).toBe(naiveText(naiveMultiply(left, right)));
      expect(decimal.compareDecimals(...texts)).toBe(Math.sign(Number(left - right)));
      expect(decimal.divideDecimals(...texts)).toBe(right === 0n ? null : naiveText(naiveDivide(left, right)));
    }),
    seeded(2000),
  );
});

test.each([
  ['0.000000000000000001', '0'],
  ['0.000000000000000003', '0.000000000000000002'],
  ['0.000000000000000005', '0.000000000000000002'],
  ['-0.000000000000000001', '0'],
  ['-0.000000000000000007', '-0.000000000000000004'],
])('half of %s rounds to the even %s', (value, half) => {
  expect(decimal.divideDecimals(value, '2')).toBe(half);
});
