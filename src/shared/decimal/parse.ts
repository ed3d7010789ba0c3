import { LIMITS } from '../limits.js';
import { bigPowerOfTen, isSafe, MAX_SMALL_SCALE, POWERS_OF_TEN, type Scaled } from './scaled.js';

export type Parsed = 'ok' | 'malformed' | 'too many digits' | 'out of range';

const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const LOWER_E = 0x65;
const SAFE_DIGITS = 15;

/** Reads `-12.50`, `.5` or `1.2E+3` into `into`, with no trailing zero among its decimal places. */
export function parseDecimal(bytes: Uint8Array, start: number, end: number, into: Scaled): Parsed {
  if (start === end) return 'malformed';
  const negative = bytes[start] === MINUS;
  const first = negative || bytes[start] === PLUS ? start + 1 : start;
  let units = 0;
  let point = -1;
  let at = first;
  for (; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit >= 0 && digit <= 9) units = units * 10 + digit;
    else if (digit === POINT - ZERO && point < 0) point = at;
    else break;
  }
  if (at - first === (point < 0 ? 0 : 1)) return 'malformed';

  const exponent = at === end ? 0 : parseExponent(bytes, at, end);
  if (Number.isNaN(exponent)) return 'malformed';
  const scale = (point < 0 ? 0 : at - point - 1) - exponent;
  const endsInZero = scale > 0 && (bytes[at - 1] === ZERO || point === at - 1);
  if (isSafe(units) && scale >= 0 && scale <= MAX_SMALL_SCALE && !endsInZero) {
    into.set(negative ? 0 - units : units, scale);
    return 'ok';
  }
  return parseSignificant(bytes, first, at, point < 0 ? at : point, exponent, negative, into);
}

function parseExponent(bytes: Uint8Array, start: number, end: number): number {
  if ((bytes[start]! | 0x20) !== LOWER_E) return NaN;
  const sign = bytes[start + 1];
  const first = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  if (first >= end) return NaN;
  let exponent = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit < 0 || digit > 9) return NaN;
    exponent = Math.min(exponent * 10 + digit, 1e8);
  }
  return sign === MINUS ? 0 - exponent : exponent;
}

/** The general case. The limits apply to the value, however many zeros it is written with. */
function parseSignificant(
  bytes: Uint8Array,
  first: number,
  end: number,
  point: number,
  exponent: number,
  negative: boolean,
  into: Scaled,
): Parsed {
  let last = end - 1;
  while (first <= last && (bytes[first] === ZERO || first === point)) first++;
  while (first <= last && (bytes[last] === ZERO || last === point)) last--;
  if (first > last) {
    into.set(0, 0);
    return 'ok';
  }
  const highest = exponent + point - first - (first < point ? 1 : 0);
  const lowest = exponent + point - last - (last < point ? 1 : 0);
  if (highest - lowest >= LIMITS.decimalDigits) return 'too many digits';
  if (Math.abs(highest) > LIMITS.decimalExponent) return 'out of range';

  let big: bigint | null = null;
  let units = 0;
  let digits = 0;
  for (let at = first; at <= last; at++) {
    if (at === point) continue;
    if (digits === SAFE_DIGITS) {
      big = big === null ? BigInt(units) : big * bigPowerOfTen(digits) + BigInt(units);
      units = digits = 0;
    }
    units = units * 10 + bytes[at]! - ZERO;
    digits++;
  }
  const zeros = Math.max(lowest, 0);
  const scale = zeros - lowest;
  if (big === null && digits + zeros <= SAFE_DIGITS && scale <= MAX_SMALL_SCALE) {
    into.set((negative ? -units : units) * POWERS_OF_TEN[zeros]!, scale);
  } else {
    big = big === null ? BigInt(units) : big * bigPowerOfTen(digits) + BigInt(units);
    if (zeros > 0) big *= bigPowerOfTen(zeros);
    into.setBig(negative ? -big : big, scale);
  }
  return 'ok';
}
