// Decimals the slow, plain way: every value is a BigInt count of 10^-PLACES.
import fc from 'fast-check';

const PLACES = 300;
const ONE = 10n ** BigInt(PLACES);

/** Undefined for what is not a decimal within the limits. */
export function naiveParse(text) {
  const [, sign, whole, fraction = '', exponent = '0'] = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  if (whole === undefined || whole + fraction === '') return undefined;
  const digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return 0n;
  const shift = Number(exponent) - fraction.length;
  const significant = digits.replace(/0+$/, '');
  if (significant.length > 38 || Math.abs(digits.length - 1 + shift) > 100) return undefined;
  return BigInt(sign + significant) * 10n ** BigInt(PLACES + shift + digits.length - significant.length);
}

export function naiveText(value) {
  const size = value < 0n ? -value : value;
  const fraction = `${size % ONE}`.padStart(PLACES, '0').replace(/0+$/, '');
  return `${value < 0n ? '-' : ''}${size / ONE}${fraction && '.'}${fraction}`;
}

export const naiveInteger = (count) => BigInt(count) * ONE;
export const naiveMultiply = (left, right) => (left * right) / ONE;

/** Of the candidates at 18 places, the nearest, and of two as near, the even one. */
export function naiveDivide(dividend, divisor) {
  const scaled = dividend * 10n ** 18n;
  const distance = (candidate) => (candidate * divisor - scaled) ** 2n * 2n + (candidate & 1n);
  const candidates = [-1n, 0n, 1n].map((step) => scaled / divisor + step);
  const nearest = candidates.reduce((best, next) => (distance(next) < distance(best) ? next : best));
  return nearest * 10n ** BigInt(PLACES - 18);
}

const digits = (most) =>
  fc.string({ unit: fc.constantFrom(...'00123456789'), minLength: 1, maxLength: most, size: 'max' });

/** Within the limits, spelt as JSON allows, and gathered around the edge of the safe integers. */
export const writtenDecimal = fc.oneof(
  fc.integer({ min: -20, max: 20 }).map(String),
  fc.tuple(fc.integer({ min: -999, max: 999 }), digits(8)).map((parts) => parts.join('.')),
  fc
    .tuple(
      fc.constantFrom('', '-'),
      fc.bigInt(2n ** 53n - 3n, 2n ** 53n + 3n),
      fc.constantFrom('', 'e-1', 'e-22', 'e-23'),
    )
    .map((parts) => parts.join('')),
  fc
    .tuple(fc.bigInt(-(10n ** 18n), 10n ** 18n), digits(19), fc.integer({ min: -30, max: 30 }))
    .map(([whole, fraction, exponent]) => `${whole}.${fraction}E${exponent}`),
);
