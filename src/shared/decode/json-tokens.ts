// Each `skip` takes the place where a token starts, and gives the place after it or a negative failure.
import type { Scratch } from './bytes.js';
import { skipCharacter, writeCodePoint } from './utf8.js';

export const MALFORMED = -1;
export const BAD_UTF8 = -2;
export const TOO_DEEP = -3;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const LOWER_E = 0x65;
const LOWER_U = 0x75;

const ESCAPES = new Uint8Array(0x100);
for (const letter of '"\\/bfnrt') ESCAPES[letter.charCodeAt(0)] = (JSON.parse(`"\\${letter}"`) as string).charCodeAt(0);

const HEX = Int8Array.from({ length: 0x100 }, (_, byte) => {
  const digit = Number.parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(digit) ? -1 : digit;
});

/** Within a string, goes on to the next quote or backslash. */
export function skipUnescaped(data: Buffer, at: number, end: number): number {
  while (at < end) {
    const byte = data[at]!;
    if (byte === QUOTE || byte === BACKSLASH) return at;
    if (byte < 0x20) return MALFORMED;
    if (byte < 0x80) at++;
    else if ((at = skipCharacter(data, at, end)) < 0) return BAD_UTF8;
  }
  return MALFORMED;
}

/** Appends a string's contents, which start at `at`, to `scratch`. Gives the place of its closing quote. */
export function unescapeString(data: Buffer, at: number, end: number, scratch: Scratch): number {
  const { bytes } = scratch;
  for (;;) {
    const stop = skipUnescaped(data, at, end);
    if (stop < 0) return stop;
    while (at < stop) bytes[scratch.length++] = data[at++]!;
    if (data[at] === QUOTE) return at;
    const simple = at + 1 < end ? ESCAPES[data[at + 1]!]! : 0;
    let code = simple || codeUnitAt(data, at, end);
    if (code < 0) return MALFORMED;
    at += simple ? 2 : 6;
    const low = code >= 0xd800 && code < 0xdc00 ? codeUnitAt(data, at, end) : -1;
    if (low >= 0xdc00 && low < 0xe000) {
      code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
      at += 6;
    }
    scratch.length = writeCodePoint(bytes, scratch.length, code);
  }
}

/** The value of a `\uXXXX` escape, or a negative number. */
function codeUnitAt(data: Buffer, at: number, end: number): number {
  if (at + 6 > end || data[at] !== BACKSLASH || data[at + 1] !== LOWER_U) return -1;
  let code = 0;
  for (let digit = at + 2; digit < at + 6; digit++) code = (code << 4) | HEX[data[digit]!]!;
  return code;
}

export function skipNumber(data: Buffer, at: number, end: number): number {
  if (data[at] === MINUS) at++;
  at = at < end && data[at] === ZERO ? at + 1 : skipDigits(data, at, end);
  if (at >= 0 && at < end && data[at] === POINT) at = skipDigits(data, at + 1, end);
  if (at < 0 || at === end || (data[at]! | 0x20) !== LOWER_E) return at;
  const signed = data[at + 1] === PLUS || data[at + 1] === MINUS;
  return skipDigits(data, at + (signed ? 2 : 1), end);
}

function skipDigits(data: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && (data[at]! - ZERO) >>> 0 <= 9) at++;
  return at === start ? MALFORMED : at;
}

export function skipLiteral(data: Buffer, at: number, end: number, literal: string): number {
  if (at + literal.length > end) return MALFORMED;
  for (let index = 0; index < literal.length; index++) {
    if (data[at + index] !== literal.charCodeAt(index)) return MALFORMED;
  }
  return at + literal.length;
}
