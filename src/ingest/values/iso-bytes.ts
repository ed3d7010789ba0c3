// HOT PATH: the commonest spelling of a time, YYYY-MM-DD[ T]hh:mm:ss[.fff][Z], read without making a string.
import { parseTime } from '../../shared/time/parse-time.js';
import type { ByteSink } from '../../shared/records/byte-sink.js';
import { POINT, SPACE, ZERO } from '../rows/bytes.js';

const DATE_BYTES = 10;
const SECONDS_BYTES = 19;
const DASH = 0x2d;
const COLON = 0x3a;
const T = 0x54;
const Z = 0x5a;

/** Neighbouring rows nearly always share their date, so the calendar is seldom asked. */
let lastValidDate = -1;

/** Where the time's digits end, less zeros that close a fraction; or -1 unless it is valid and spelled so. */
export function isoDigitsEnd(bytes: Buffer, start: number, end: number): number {
  const last = bytes[end - 1] === Z ? end - 1 : end;
  const seconds = start + SECONDS_BYTES;
  if (last < seconds || !isDate(bytes, start) || !isClock(bytes, start + DATE_BYTES + 1)) return -1;
  if (bytes[start + DATE_BYTES] !== T && bytes[start + DATE_BYTES] !== SPACE) return -1;
  if (last === seconds) return last;
  const places = last - seconds - 1;
  if (bytes[seconds] !== POINT || places === 0 || Number.isNaN(digits(bytes, seconds + 1, places))) return -1;
  let significant = last;
  while (bytes[significant - 1] === ZERO) significant--;
  return significant === seconds + 1 ? seconds : significant;
}

/** Writes what `readDate` would give, or else nothing and gives false. */
export function copyIso(bytes: Buffer, start: number, end: number, out: ByteSink): boolean {
  const digitsEnd = isoDigitsEnd(bytes, start, end);
  if (digitsEnd < 0) return false;
  const at = out.length;
  out.putRange(bytes, start, digitsEnd);
  out.bytes[at + DATE_BYTES] = T;
  out.putByte(Z);
  return true;
}

function isDate(bytes: Buffer, at: number): boolean {
  if (bytes[at + 4] !== DASH || bytes[at + 7] !== DASH) return false;
  const date = digits(bytes, at, 4) * 10_000 + digits(bytes, at + 5, 2) * 100 + digits(bytes, at + 8, 2);
  if (date === lastValidDate) return true;
  if (Number.isNaN(date) || parseTime(bytes.toString('latin1', at, at + DATE_BYTES)) === null) return false;
  lastValidDate = date;
  return true;
}

function isClock(bytes: Buffer, at: number): boolean {
  if (bytes[at + 2] !== COLON || bytes[at + 5] !== COLON) return false;
  return digits(bytes, at, 2) < 24 && digits(bytes, at + 3, 2) < 60 && digits(bytes, at + 6, 2) < 60;
}

/** NaN unless they are all digits. */
function digits(bytes: Buffer, start: number, count: number): number {
  let value = 0;
  for (let at = start; at < start + count; at++) {
    const digit = bytes[at]! - 0x30;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}
