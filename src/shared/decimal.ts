// Exact arithmetic on canonical text: plain digits, with no exponent, no trailing zeros and no negative zero.
import { parseDecimal } from './decimal/parse.js';
import { Scaled } from './decimal/scaled.js';
import { Total } from './decimal/total.js';

const QUOTIENT_PLACES = 18;

const first = new Scaled();
const second = new Scaled();
const encoder = new TextEncoder();

/** Null if `text` is not a decimal, or is beyond LIMITS. */
export function canonicalDecimal(text: string): string | null {
  const bytes = encoder.encode(text);
  return parseDecimal(bytes, 0, bytes.length, first) === 'ok' ? first.text() : null;
}

export function compareDecimals(left: string, right: string): number {
  // Rounding to a float never reverses an order, so only a tie needs the digits.
  const rough = Math.sign(Number(left) - Number(right));
  return rough || (left === right ? 0 : first.setText(left).compare(second.setText(right)));
}

export function addDecimals(left: string, right: string): string {
  const total = new Total();
  total.add(first.setText(left));
  total.add(first.setText(right));
  return total.text();
}

export function multiplyDecimals(left: string, right: string): string {
  return first.setProduct(first.setText(left), second.setText(right)).text();
}

/** Rounded half to even at 18 places. Null when the divisor is zero. */
export function divideDecimals(dividend: string, divisor: string): string | null {
  if (divisor === '0') return null;
  const scale = Math.max(first.setText(dividend).scale, second.setText(divisor).scale);
  const above = magnitude(first.bigUnits(scale + QUOTIENT_PLACES));
  const below = magnitude(second.bigUnits(scale));
  let quotient = above / below;
  const twiceRemainder = (above % below) * 2n;
  if (twiceRemainder > below || (twiceRemainder === below && quotient % 2n === 1n)) quotient++;
  const negative = dividend.startsWith('-') !== divisor.startsWith('-');
  return first.setBig(negative ? -quotient : quotient, QUOTIENT_PLACES).text();
}

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}
