/** A buffer that is written at its end, and grows. */
export class ByteSink {
  bytes: Buffer = Buffer.allocUnsafe(1024);
  length = 0;

  /** Makes room for `count` more bytes, and gives the buffer that has it. */
  reserve(count: number): Buffer {
    if (this.length + count > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length + count, this.bytes.length * 2));
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    return this.bytes;
  }

  putByte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  putRange(source: Uint8Array, start: number, end: number): void {
    const bytes = this.reserve(end - start);
    let to = this.length;
    for (let from = start; from < end;) bytes[to++] = source[from++]!;
    this.length = to;
  }

  putText(text: string): void {
    this.length += this.reserve(text.length * 3).write(text, this.length);
  }

  from(start: number): Buffer {
    return this.bytes.subarray(start, this.length);
  }
}
