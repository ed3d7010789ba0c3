// A bucket holds the numbers that round to the same three significant digits. Buckets are whole numbers that rise with
// their values, and are found from decimal digits with no logarithm, so every platform agrees on them.
import { bigPowerOfTen, POWERS_OF_TEN, Scaled } from '../decimal/scaled.js';

const DIGITS = 3;
const LOWEST_LEAD = 100;
const PER_DECADE = 900;
/** Keeps the bucket of the smallest positive number above that of zero, which is 0. */
const DECADE_BIAS = 100_000;

/** Pairs of a bucket and its count, in rising order. Each bucket is given as the step from the one before. */
export type Histogram = readonly number[];

export function bucketOf({ units, big, scale }: Scaled): number {
  const sign = Math.sign(big === null ? units : Number(big));
  if (sign === 0) return 0;
  let length = 1;
  /** One digit more than is kept, to round by. */
  let lead: number;
  if (big === null) {
    const size = Math.abs(units);
    while (size >= POWERS_OF_TEN[length]!) length++;
    const excess = POWERS_OF_TEN[Math.abs(length - DIGITS - 1)]!;
    lead = length > DIGITS ? (size - (size % excess)) / excess : size * excess;
  } else {
    const digits = `${sign < 0 ? -big : big}`;
    length = digits.length;
    lead = Number(digits.slice(0, DIGITS + 1).padEnd(DIGITS + 1, '0'));
  }
  // A lead that rounds up to 1000 lands on the first bucket of the next decade.
  return sign * ((length - scale + DECADE_BIAS) * PER_DECADE + Math.floor((lead + 5) / 10) - LOWEST_LEAD);
}

export function valueOfBucket(bucket: number): string {
  const size = Math.abs(bucket);
  const lead = BigInt(Math.sign(bucket) * ((size % PER_DECADE) + LOWEST_LEAD));
  const exponent = bucket === 0 ? 0 : Math.floor(size / PER_DECADE) - DECADE_BIAS - DIGITS;
  return new Scaled().setBig(lead * bigPowerOfTen(Math.max(exponent, 0)), Math.max(-exponent, 0)).text();
}

export function histogramOf(counts: ReadonlyMap<number, number>): Histogram {
  const histogram: number[] = [];
  let previous = 0;
  for (const bucket of Int32Array.from(counts.keys()).sort()) {
    histogram.push(bucket - previous, counts.get(bucket)!);
    previous = bucket;
  }
  return histogram;
}

export function addHistograms(left: Histogram, right: Histogram): Histogram {
  const sum: number[] = [];
  let leftBucket = left[0]!;
  let rightBucket = right[0]!;
  for (let l = 0, r = 0, previous = 0; l < left.length || r < right.length;) {
    const bucket = Math.min(leftBucket, rightBucket);
    let count = 0;
    if (leftBucket === bucket) {
      count += left[l + 1]!;
      leftBucket += left[(l += 2)] ?? Infinity;
    }
    if (rightBucket === bucket) {
      count += right[r + 1]!;
      rightBucket += right[(r += 2)] ?? Infinity;
    }
    sum.push(bucket - previous, count);
    previous = bucket;
  }
  return sum;
}

export function countOf(histogram: Histogram): number {
  let count = 0;
  for (let at = 1; at < histogram.length; at += 2) count += histogram[at]!;
  return count;
}

/** The bucket of the value at a rank, which counts from 1. */
export function bucketAt(histogram: Histogram, rank: number): number {
  let bucket = 0;
  for (let at = 0, passed = 0; passed < rank; at += 2) {
    bucket += histogram[at]!;
    passed += histogram[at + 1]!;
  }
  return bucket;
}
