import type { Value } from '../../src/shared/api.js';

const LOCALE = 'en-US';
const whole = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 0 });
const cents = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 2 });
const small = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 4 });
const compact = new Intl.NumberFormat(LOCALE, { notation: 'compact', maximumSignificantDigits: 3 });
const scientific = new Intl.NumberFormat(LOCALE, { notation: 'scientific', maximumSignificantDigits: 4 });

export const NO_VALUE = '—';

/** A figure to glance at, outside tables. Whole numbers up to a trillion keep every digit. */
export function figure(value: Value): string {
  if (value === null) return NO_VALUE;
  const amount = Number(value);
  const size = Math.abs(amount);
  if (size >= 1e12 || (size > 0 && size < 1e-9)) return scientific.format(amount);
  return (size >= 1e5 ? whole : size >= 10 ? cents : small).format(amount);
}

export const shortFigure = (amount: number): string =>
  Math.abs(amount) >= 1000 && Math.abs(amount) < 1e15 ? compact.format(amount) : figure(amount);

export const counted = (count: number, noun: string): string => `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;

export const percent = (part: number): string => `${Math.round(part * 100)}%`;

/** A dimension's value as a label. Both null and the empty text mean that the record had none. */
export const label = (value: Value): string => (value === null || value === '' ? '(none)' : String(value));

export function bytes(count: number): string {
  if (count < 1024) return `${count} B`;
  return count < 1024 ** 2 ? `${(count / 1024).toFixed(1)} KiB` : `${(count / 1024 ** 2).toFixed(1)} MiB`;
}

export function elapsed(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  if (seconds < 172_800) return `${Math.floor(seconds / 3600)} h ${Math.floor(seconds / 60) % 60} min`;
  return `${Math.floor(seconds / 86_400)} days`;
}

export function duration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  return ms < 60_000 ? `${(ms / 1000).toFixed(1)} s` : elapsed(ms);
}

export const ago = (time: string): string => `${elapsed(Date.now() - Date.parse(time))} ago`;

const clocks = new Map<string, Intl.DateTimeFormat>();

/** `2026-01-05 10:05:00` on the zone's wall clock, with milliseconds only if there are any. */
export function wallTime(time: string, timeZone: string): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return time;
  let clock = clocks.get(timeZone);
  // Swedish is the locale that writes dates in ISO order.
  if (!clock)
    clocks.set(
      timeZone,
      (clock = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' })),
    );
  const ms = date.getUTCMilliseconds();
  return clock.format(date) + (ms === 0 ? '' : `.${String(ms).padStart(3, '0')}`);
}
