const SHORT_BYTES = 32;
const LONG_BYTES = 512;

/** A buffer that is written at its end, and grows. */
export class ByteSink {
  bytes: Buffer = Buffer.allocUnsafe(1024);
  length = 0;
  private words = wordsOf(this.bytes);
  private source: Uint8Array = this.bytes;
  private sourceWords = this.words;
  private views: Buffer[] = [];

  /** Makes room for `count` more bytes, and gives the buffer that has it. */
  reserve(count: number): Buffer {
    if (this.length + count > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length + count, this.bytes.length * 2));
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
      this.words = wordsOf(larger);
      this.views = [];
    }
    return this.bytes;
  }

  putByte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  /** Eight bytes at a time. For a row, `Buffer.copy` spends longer getting ready than this takes. */
  putRange(source: Uint8Array, start: number, end: number): void {
    const bytes = this.reserve(end - start);
    let to = this.length;
    let from = start;
    if (end - start >= LONG_BYTES) {
      bytes.set(source.subarray(start, end), to);
      to += end - start;
      from = end;
    } else if (end - start >= SHORT_BYTES) {
      if (source !== this.source) this.sourceWords = wordsOf((this.source = source));
      const { words, sourceWords } = this;
      for (; from + 8 <= end; from += 8, to += 8) {
        const word = sourceWords.getFloat64(from, true);
        // A NaN need not keep its bits.
        if (Number.isNaN(word)) break;
        words.setFloat64(to, word, true);
      }
    }
    while (from < end) bytes[to++] = source[from++]!;
    this.length = to;
  }

  putText(text: string): void {
    this.length += this.reserve(text.length * 3).write(text, this.length);
  }

  /** All that is written. For short contents that are written over and over, it makes no new view each time. */
  contents(): Buffer {
    return this.length < LONG_BYTES ? (this.views[this.length] ??= this.from(0)) : this.from(0);
  }

  from(start: number): Buffer {
    return this.bytes.subarray(start, this.length);
  }
}

function wordsOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
