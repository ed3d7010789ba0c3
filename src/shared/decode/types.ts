import { parseDecimal } from '../decimal/parse.js';
import { parseTime, timeFromUnix } from '../time/parse-time.js';
import { skipSpace, trimEnd } from './bytes.js';
import type { Slot } from './slot.js';

const NOT_OF_TYPE = { text: 'not text', integer: 'not an integer', decimal: 'not a decimal', time: 'not a time' };
// Whole numbers in this range can only be Unix times, and are exact as floats.
const UNIX_TIMES = { from: 1e8, to: 1e13 };

/** Reads a slot's bytes as its type. Gives null, or the reason why they are not of that type. */
export function readTyped(slot: Slot): string | null {
  if (slot.compound) return NOT_OF_TYPE[slot.type];
  if (!slot.present || slot.type === 'text') return null;
  const { bytes, number } = slot;
  const start = skipSpace(bytes, slot.start, slot.end);
  const end = trimEnd(bytes, start, slot.end);
  if (start === end) {
    slot.clear();
    return null;
  }
  const parsed = parseDecimal(bytes, start, end, number);
  if (slot.type === 'time') return readTime(slot, start, end, parsed === 'ok');
  if (parsed === 'malformed') return NOT_OF_TYPE[slot.type];
  if (parsed !== 'ok') return parsed;
  return slot.type === 'integer' && number.scale > 0 ? NOT_OF_TYPE.integer : null;
}

function readTime({ bytes, number }: Slot, start: number, end: number, isNumber: boolean): string | null {
  const { big, scale, units } = number;
  const time =
    isNumber && big === null && scale === 0 && units >= UNIX_TIMES.from && units < UNIX_TIMES.to
      ? timeFromUnix(units)
      : parseTime(isNumber ? number.text() : bytes.toString('latin1', start, end));
  if (time === null) return NOT_OF_TYPE.time;
  number.set(time, 0);
  return null;
}
