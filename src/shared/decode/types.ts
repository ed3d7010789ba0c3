import { type Parsed, parseDecimal } from '../decimal/parse.js';
import { parseTime, timeFromUnix } from '../time/parse-time.js';
import { skipSpace, trimEnd } from './bytes.js';
import type { Slot } from './slot.js';

const NOT_OF_TYPE = { text: 'not text', integer: 'not an integer', decimal: 'not a decimal', time: 'not a time' };
const SPACE = 0x20;

/** Reads a slot's bytes as its type. Gives null, or the reason why they are not of that type. */
export function readTyped(slot: Slot): string | null {
  if (slot.compound) return NOT_OF_TYPE[slot.type];
  if (!slot.present || slot.isText) return null;
  const { bytes, number } = slot;
  let { start, end } = slot;
  if (bytes[start]! <= SPACE || bytes[end - 1]! <= SPACE) {
    start = skipSpace(bytes, start, end);
    end = trimEnd(bytes, start, end);
    if (start === end) {
      slot.clear();
      return null;
    }
  }
  const parsed = parseDecimal(bytes, start, end, number);
  if (slot.isTime) return readTime(slot, start, end, parsed);
  if (parsed !== 'ok') return parsed === 'malformed' ? NOT_OF_TYPE[slot.type] : parsed;
  return number.scale > 0 && slot.type === 'integer' ? NOT_OF_TYPE.integer : null;
}

function readTime({ bytes, number }: Slot, start: number, end: number, parsed: Parsed): string | null {
  const isWhole = parsed === 'ok' && number.big === null && number.scale === 0;
  const time = isWhole
    ? timeFromUnix(number.units)
    : parseTime(parsed === 'ok' ? number.text() : bytes.toString('latin1', start, end));
  if (time === null) return NOT_OF_TYPE.time;
  number.set(time, 0);
  return null;
}
