// Text is held as UTF-8 in which a lone surrogate, which a JSON escape or a module can give, takes three bytes like
// any other character (WTF-8). Different texts then always have different bytes.

const REPLACEMENT = '\ufffd';

/** The end of the multi-byte character at `at`, or -1 if it is not strict UTF-8. */
export function skipCharacter(bytes: Buffer, at: number, end: number): number {
  const lead = bytes[at]!;
  const next = at + (lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4);
  if (lead < 0xc2 || lead > 0xf4 || next > end) return -1;
  const second = bytes[at + 1]!;
  if (second < (lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80)) return -1;
  if (second > (lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf)) return -1;
  for (at += 2; at < next; at++) if ((bytes[at]! & 0xc0) !== 0x80) return -1;
  return next;
}

export function isUtf8(bytes: Buffer, start: number, end: number): boolean {
  let at = start;
  while (at < end && at >= 0) at = bytes[at]! < 0x80 ? at + 1 : skipCharacter(bytes, at, end);
  return at >= 0;
}

/** Gives the end of what it wrote. */
export function writeCodePoint(bytes: Buffer, at: number, code: number): number {
  if (code < 0x80) {
    bytes[at] = code;
    return at + 1;
  }
  const followers = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  bytes[at++] = (0xff80 >> followers) | (code >> (6 * followers));
  for (let shift = 6 * (followers - 1); shift >= 0; shift -= 6) bytes[at++] = 0x80 | ((code >> shift) & 0x3f);
  return at;
}

/** Needs room for three bytes a code unit, and gives the end of what it wrote. */
export function writeText(bytes: Buffer, at: number, text: string): number {
  for (let index = 0; index < text.length; index++) {
    const code = text.codePointAt(index)!;
    if (code > 0xffff) index++;
    at = writeCodePoint(bytes, at, code);
  }
  return at;
}

export function bytesOfText(text: string): Buffer {
  const bytes = Buffer.allocUnsafe(3 * text.length);
  return bytes.subarray(0, writeText(bytes, 0, text));
}

export function textOfBytes(bytes: Buffer, start: number, end: number): string {
  const plain = bytes.toString('utf8', start, end);
  if (!plain.includes(REPLACEMENT)) return plain;
  let text = '';
  for (let at = start; at + 2 < end; at++) {
    if (bytes[at] !== 0xed || bytes[at + 1]! < 0xa0) continue;
    const surrogate = 0xd000 | ((bytes[at + 1]! & 0x3f) << 6) | (bytes[at + 2]! & 0x3f);
    text += bytes.toString('utf8', start, at) + String.fromCharCode(surrogate);
    start = at + 3;
  }
  return text + bytes.toString('utf8', start, end);
}
