// Each function gives the end of the token that begins at `from`, or MALFORMED, or SHORT if the bytes run out first.
import { BACKSLASH, isDigit, MINUS, POINT, QUOTE, SPACE, ZERO } from './bytes.js';
import { CELL, type Row } from './row.js';

export const SHORT = -1;
export const MALFORMED = -2;

const ESCAPE = /^(?:["\\/bfnrt]|u[\da-fA-F]{4})/;
const ORDINARY = new Uint8Array(256).map((_, byte) => Number(byte >= SPACE && byte !== QUOTE && byte !== BACKSLASH));
const LONGEST_ESCAPE = 6;
const NINE = 0x39;
const WORDS = new Map(['true', 'false', 'null'].map((word) => [word.charCodeAt(0), word]));

/** HOT PATH. Reads a string, a number or a word into the row's `column`, which must have room, unless that is -1. */
export function readScalar(row: Row, from: number, column: number): number {
  const { bytes } = row;
  const first = bytes[from]!;
  let kind: number = CELL.plain;
  let start = from;
  let end: number;
  let after: number;
  if (first === QUOTE) {
    const { length } = bytes;
    const ordinary = ORDINARY;
    for (end = ++start; end < length && ordinary[bytes[end]!] === 1;) end++;
    if (end === length || bytes[end] !== QUOTE) {
      kind = CELL.escaped;
      if ((end = stringEnd(bytes, from)) < 0) return end;
      end--;
    }
    after = end + 1;
  } else if (first <= NINE) {
    kind = CELL.number;
    after = end = numberEnd(bytes, from);
  } else {
    const word = WORDS.get(first);
    after = word === undefined ? numberEnd(bytes, from) : wordEnd(bytes, from, word);
    end = word === 'null' ? from : after;
  }
  if (column >= 0) {
    row.starts[column] = start;
    row.ends[column] = end;
    row.kinds[column] = kind;
  }
  return after;
}

export function stringEnd(bytes: Buffer, from: number): number {
  const { length } = bytes;
  const ordinary = ORDINARY;
  for (let at = from + 1; at < length; at++) {
    const byte = bytes[at]!;
    if (ordinary[byte] === 1) continue;
    if (byte === QUOTE) return at + 1;
    if (byte < SPACE) return MALFORMED;
    if (!ESCAPE.test(bytes.toString('latin1', at + 1, at + LONGEST_ESCAPE))) {
      return at + LONGEST_ESCAPE > bytes.length ? SHORT : MALFORMED;
    }
    at++;
  }
  return SHORT;
}

/** It never reads past the end: after one such read, V8 compiles them all for `undefined` too. */
function numberEnd(bytes: Buffer, from: number): number {
  const { length } = bytes;
  let at = from < length && bytes[from] === MINUS ? from + 1 : from;
  at = at < length && bytes[at] === ZERO ? at + 1 : digitsEnd(bytes, at);
  if (at > 0 && at < length && bytes[at] === POINT) at = digitsEnd(bytes, at + 1);
  return at > 0 && at < length && (bytes[at]! | 0x20) === 0x65 ? exponentEnd(bytes, at + 1) : at;
}

function exponentEnd(bytes: Buffer, from: number): number {
  return digitsEnd(bytes, bytes[from] === MINUS || bytes[from] === 0x2b ? from + 1 : from);
}

function wordEnd(bytes: Buffer, from: number, word: string): number {
  for (let letter = 0; letter < word.length; letter++) {
    if (from + letter >= bytes.length) return SHORT;
    if (bytes[from + letter] !== word.charCodeAt(letter)) return MALFORMED;
  }
  return from + word.length;
}

function digitsEnd(bytes: Buffer, from: number): number {
  let at = from;
  const { length } = bytes;
  while (at < length && isDigit(bytes[at])) at++;
  if (at > from) return at;
  return at >= bytes.length ? SHORT : MALFORMED;
}
