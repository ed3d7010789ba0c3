import { DAY_MS } from './span.js';

/** 0000-01-01T00:00:00.000Z and 9999-12-31T23:59:59.999Z. */
const EARLIEST = -62_167_219_200_000;
const LATEST = 253_402_300_799_999;

const ISO_EXTENDED = /^(\d{4})-(\d\d)(?:-(\d\d)(?:[Tt ](\d\d)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?(.*))?)?$/;
const ISO_BASIC = /^(\d{4})(\d\d)(\d\d)[Tt](\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+))?)?(.*)$/;
/** A zone's name in brackets, as Java prints it, adds nothing to the offset before it. */
const OFFSET = /^ ?(?:[Zz]|UTC|GMT|([+-])(\d\d)(?::?(\d\d))?)(?:\[[\w/+-]+\])?$/;
const UNIX = /^([+-]?)(\d+)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

/**
 * Milliseconds since 1970, floored, from ISO 8601 (UTC unless it has an offset) or from Unix time.
 * Null for anything else, and outside the years 0000 to 9999.
 */
export function parseTime(text: string): number | null {
  let time = commonIso(text);
  if (Number.isNaN(time)) time = anyIso(text) ?? unixText(text);
  return time >= EARLIEST && time <= LATEST ? time : null;
}

/** Unix time is in seconds below 10^11, in milliseconds below 10^14, in microseconds below 10^17, else in nanoseconds. */
export function timeFromUnix(value: number): number | null {
  if (Number.isInteger(value) && value > 0 && value < 1e14) return value < 1e11 ? value * 1000 : value;
  // Scaling a binary fraction can land a millisecond short; its shortest decimal text cannot.
  return parseTime(String(value));
}

/** `YYYY-MM-DDThh:mm:ss[.f][Z|±hh:mm]` without allocating. NaN leaves the text to the general readers. */
function commonIso(text: string): number {
  const length = text.length;
  if (length < 19 || text[4] !== '-' || text[7] !== '-' || text[13] !== ':' || text[16] !== ':') return NaN;
  if (text[10] !== 'T' && text[10] !== ' ') return NaN;
  let at = 19;
  let ms = 0;
  if (at < length && text[at] === '.') {
    for (at = 20; at < length && digitAt(text, at) >= 0; at++) if (at < 23) ms = ms * 10 + digitAt(text, at);
    if (at === 20) return NaN;
    for (let place = at; place < 23; place++) ms *= 10;
  }
  let offset = NaN;
  if (at === length || (at === length - 1 && text[at] === 'Z')) offset = 0;
  else if (at === length - 6 && text[at + 3] === ':') {
    offset = offsetMs(text[at], pairAt(text, at + 1), pairAt(text, at + 4));
  }
  const date = dateMs(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 5), pairAt(text, 8));
  return date + clockMs(pairAt(text, 11), pairAt(text, 14), pairAt(text, 17), ms) - offset;
}

function anyIso(text: string): number | null {
  const parts = ISO_EXTENDED.exec(text) ?? ISO_BASIC.exec(text);
  if (!parts) return null;
  const [, year, month, day = 1, hour = 0, minute = 0, second = 0, fraction = '', zone] = parts;
  const offset = OFFSET.exec(zone || 'Z');
  if (!offset) return NaN;
  const ms = Number(fraction.slice(0, 3).padEnd(3, '0'));
  return (
    dateMs(Number(year), Number(month), Number(day)) +
    clockMs(Number(hour), Number(minute), Number(second), ms) -
    offsetMs(offset[1] ?? '+', Number(offset[2] ?? 0), Number(offset[3] ?? 0))
  );
}

/** Moves the decimal point in the text, because nanoseconds do not fit a number. */
function unixText(text: string): number {
  const parts = UNIX.exec(text);
  if (!parts) return NaN;
  const [, sign, whole = '', fraction = '', exponent = 0] = parts;
  const digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return 0;
  const wholeDigits = digits.length - fraction.length + Number(exponent);
  const shift = wholeDigits <= 11 ? 3 : wholeDigits <= 14 ? 0 : wholeDigits <= 17 ? -3 : -6;
  const point = Math.max(0, wholeDigits + shift);
  if (point > 15) return NaN;
  const ms = Number(digits.slice(0, point).padEnd(point, '0'));
  return sign === '-' ? -ms - Number(/[1-9]/.test(digits.slice(point))) : ms;
}

function digitAt(text: string, at: number): number {
  const digit = text.charCodeAt(at) - 48;
  return digit >= 0 && digit <= 9 ? digit : NaN;
}

function pairAt(text: string, at: number): number {
  return digitAt(text, at) * 10 + digitAt(text, at + 1);
}

function dateMs(year: number, month: number, day: number): number {
  const before = DAYS_BEFORE_MONTH[month - 1] ?? NaN;
  const leapDay = Number(year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0));
  const length = (DAYS_BEFORE_MONTH[month] ?? NaN) - before + (month === 2 ? leapDay : 0);
  if (!(day >= 1 && day <= length)) return NaN;
  const earlierLeapDays = Math.ceil(year / 4) - Math.ceil(year / 100) + Math.ceil(year / 400);
  return EARLIEST + (year * 365 + earlierLeapDays + before + (month > 2 ? leapDay : 0) + day - 1) * DAY_MS;
}

/** `24:00:00` ends the day, and a leap second stays within its minute. */
function clockMs(hour: number, minute: number, second: number, ms: number): number {
  const total = hour * 3_600_000 + minute * 60_000 + Math.min(second * 1000 + ms, 59_999);
  return minute < 60 && second <= 60 && total <= DAY_MS ? total : NaN;
}

function offsetMs(sign: string | undefined, hours: number, minutes: number): number {
  if (!(hours < 24 && minutes < 60)) return NaN;
  return (sign === '+' ? 1 : sign === '-' ? -1 : NaN) * (hours * 60 + minutes) * 60_000;
}
