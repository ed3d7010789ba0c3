import { parseTime } from '../../shared/time/parse-time.js';
import { DAY_MS } from '../../shared/time/span.js';
import type { DateNumber, DateOrder } from '../file/options.js';
import type { Readings } from './convention.js';
import { monthNumber } from './months.js';

const CLOCK = String.raw`(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)? ?(?:([ap])\.?m\.?)?`;
const ZONE = String.raw`(?:z|utc|gmt)?(?:([+-])(\d\d?)(?::?(\d\d))?)?(?: utc| \(.*\))?`;
const CLOCK_AND_ZONE = new RegExp(`^${CLOCK} ?${ZONE}$`, 'i');
const DATE_THEN_CLOCK = /^(.*?\d\.?)(?:,? (?:at |- )?|t)(\d{1,2}(?::\d\d| ?[ap]\.?m).*)$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;

const YEAR_FIRST = /^(\d{4}) ?[-/.年] ?(\d\d?|\p{L}{3,}) ?[-/.月] ?(\d\d?)[日.]?$/u;
const ALL_NUMBERS = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(\p{L}{3,})\.?,?[-/ ]?(\d{4}|\d\d)$/u;
const NAME_THEN_DAY = /^(\p{L}{3,})\.?[-/ ](?:(\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d{4}|\d\d)|(\d{4}))$/u;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?$/;
/** As `date`, Java and Twitter print it: Wed Oct 10 20:19:24 +0000 2018. */
const YEAR_LAST = /^(\p{L}{3} \d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$/u;

/** Spreadsheets count days from the end of 1899. This range is 1927 to 2173, or the first day of 1970 in Unix time. */
const SERIAL = /^\d{5}(?:[.,]\d+)?$/;
const SERIAL_OF_1970 = 25_569;

export function isClock(text: string): boolean {
  return /:|[ap]\.?m/i.test(text) && CLOCK_AND_ZONE.test(text.replaceAll('\u202f', ' '));
}

export function hasClock(text: string): boolean {
  return /\d:\d\d|\d ?[ap]\.?m|^\d{9}/i.test(text);
}

/** What a bare number can mean as a time, or null if `text` is no such number. Unix time is kept as it is written. */
export function readDateNumber(text: string): Readings<DateNumber> | null {
  if (!/^[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?$/i.test(text) || compactDate(text) !== undefined) return null;
  const number = text.replace(',', '.');
  const unix = parseTime(number) === null ? undefined : number.replace(/\.0+$/, '');
  if (!SERIAL.test(text)) return { unix };
  const ms = Math.round(((Number(number) - SERIAL_OF_1970) * DAY_MS) / 1000) * 1000;
  return { unix, excel: isoText(ms, '') };
}

/** The moment in ISO 8601 and UTC: one text if the spelling is plain, or one for each order of day and month. */
export function readDate(written: string): string | Readings<DateOrder> | undefined {
  const iso = /^\d{4}-\d\d|^\d{8}T/.test(written) ? instant(written) : compactDate(written);
  if (iso !== undefined) return iso;
  const text = written.replaceAll(/\s+/g, ' ').replace(WEEKDAY, '').replace(YEAR_LAST, '$1 $3 $2');
  const [, date = text, clockText] = DATE_THEN_CLOCK.exec(text) ?? [];
  const clock = clockText === undefined ? '' : isoClock(clockText);
  if (clock === undefined) return undefined;
  const on = (year: string, month: string | number | undefined, day: string): string | undefined =>
    instant(`${fullYear(year)}-${twoDigits(month ?? 0)}-${twoDigits(day)}${clock}`);

  let parts: string[] | null;
  if ((parts = YEAR_FIRST.exec(date))) return on(parts[1]!, monthNumber(parts[2]!) ?? parts[2], parts[3]!);
  if ((parts = DAY_THEN_NAME.exec(date))) return on(parts[3]!, monthNumber(parts[2]!), parts[1]!);
  if ((parts = NAME_THEN_DAY.exec(date))) return on(parts[3] ?? parts[4]!, monthNumber(parts[1]!), parts[2] ?? '1');
  if (!(parts = ALL_NUMBERS.exec(date))) return undefined;
  const [, first = '', separator, second = '', third = ''] = parts;
  const mayBeShortIso = separator === '-' && date.length === 'yy-mm-dd'.length && third.length === 2;
  return {
    'day-first': on(third, second, first),
    'month-first': on(third, first, second),
    'year-first': mayBeShortIso ? on(first, second, third) : undefined,
  };
}

function compactDate(text: string): string | undefined {
  const [, year, month, day, hour = '00', minute = '00', second = '00'] = COMPACT.exec(text) ?? [];
  return year === undefined ? undefined : instant(`${year}-${month}-${day}T${hour}:${minute}:${second}`);
}

function isoClock(text: string): string | undefined {
  const parts = CLOCK_AND_ZONE.exec(text);
  if (!parts) return undefined;
  const [, written, minute = '00', second = '00', fraction, half, sign, zoneHours = '', zoneMinutes = '00'] = parts;
  let hour = Number(written);
  if (half && hour > 12) return undefined;
  if (half) hour = (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  const zone = sign ? `${sign}${twoDigits(zoneHours)}:${zoneMinutes}` : '';
  return `T${twoDigits(hour)}:${minute}:${second}${fraction ? `.${fraction}` : ''}${zone}`;
}

/** Digits beyond the millisecond are kept for the archive, though no window sees them. */
function instant(iso: string): string | undefined {
  const ms = parseTime(iso);
  if (ms === null) return undefined;
  if (/^.{10}[T ](?:[01]\d|2[0-3]):\d\d:[0-5]\dZ?$/.test(iso)) return `${iso.slice(0, 10)}T${iso.slice(11, 19)}Z`;
  return isoText(ms, /[.,]\d{3}(\d+)/.exec(iso)?.[1] ?? '');
}

function isoText(ms: number, finerDigits: string): string {
  return `${(new Date(ms).toISOString().slice(0, -1) + finerDigits).replace(/\.?0*$/, '')}Z`;
}

/** Two digits are read as POSIX does: 69 is 1969, and 68 is 2068. */
function fullYear(year: string): string {
  return year.length === 2 ? `${Number(year) >= 69 ? 19 : 20}${year}` : year;
}

function twoDigits(value: string | number): string {
  return String(value).padStart(2, '0');
}
