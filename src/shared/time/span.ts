import type { Span } from '../definitions.js';

export const DAY_MS = 86_400_000;

/** Largest first, which is the order that `spanText` tries them in. */
const UNIT_MS = new Map([
  ['w', 7 * DAY_MS],
  ['d', DAY_MS],
  ['h', 3_600_000],
  ['m', 60_000],
  ['s', 1000],
  ['ms', 1],
]);

const LONGEST_MONTHS = 1200;
const LONGEST_MS = 36_525 * DAY_MS;

/** A window's size or slide, such as `30s`, `1d` or `3mo`: whole, above zero and at most a century. `24h` is `1d`. */
export function parseSpan(text: string): Span | null {
  const [, digits, unit] = /^(\d+)([a-z]+)$/.exec(text) ?? [];
  const count = Number(digits);
  if (!(count > 0)) return null;
  if (unit === 'mo') return count <= LONGEST_MONTHS ? { unit: 'month', count } : null;
  const ms = parseDuration(text);
  if (ms === null) return null;
  return ms % DAY_MS === 0 ? { unit: 'day', count: ms / DAY_MS } : { unit: 'ms', count: ms };
}

/** Elapsed time in milliseconds, such as `0s`, `1.5h` or `7d`, up to a century. Months have no fixed length. */
export function parseDuration(text: string): number | null {
  if (text === '0') return 0;
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([a-z]+)$/.exec(text) ?? [];
  const ms = Math.round(Number(amount) * (UNIT_MS.get(unit) ?? NaN));
  return ms <= LONGEST_MS ? ms : null;
}

/** A span's length on the wall clock; null for months. */
export function spanMs(span: Span): number | null {
  if (span.unit === 'month') return null;
  return span.unit === 'day' ? span.count * DAY_MS : span.count;
}

export function spanText(span: Span): string {
  const ms = spanMs(span);
  if (ms === null) return `${span.count}mo`;
  const [unit, size] = [...UNIT_MS].find(([, length]) => ms % length === 0) ?? ['ms', 1];
  return `${ms / size}${unit}`;
}
