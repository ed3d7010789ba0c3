// The scanners each declare the bytes that they look for: V8 builds a file's own constants into a loop, but loads an
// exported or imported one on every pass.

export const NO_BYTES: Buffer = Buffer.alloc(0);

function isSpace(byte: number): boolean {
  return byte <= 0x20 && (byte === 0x20 || byte === 0x09 || byte === 0x0d || byte === 0x0a);
}

export function skipSpace(bytes: Buffer, start: number, end: number): number {
  while (start < end && isSpace(bytes[start]!)) start++;
  return start;
}

export function trimEnd(bytes: Buffer, start: number, end: number): number {
  while (end > start && isSpace(bytes[end - 1]!)) end--;
  return end;
}

export function skipByteOrderMark(bytes: Buffer, start: number, end: number): number {
  const marked = end - start >= 3 && bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf;
  return marked ? start + 3 : start;
}

/** Room for values that cannot be read where they lie. What was written stays as it is until `clear`. */
export class Scratch {
  bytes: Buffer = NO_BYTES;
  length = 0;

  clear(): void {
    this.length = 0;
  }

  /** Gives the buffer to write to, from `length` on. Earlier values keep the buffer that they were written to. */
  reserve(room: number): Buffer {
    if (this.length + room > this.bytes.length) {
      this.bytes = Buffer.allocUnsafeSlow(Math.max(room, 2 * this.bytes.length, 256));
      this.length = 0;
    }
    return this.bytes;
  }
}
