import { Scratch, skipByteOrderMark, skipSpace, trimEnd } from './bytes.js';
import { CsvHeader } from './csv-header.js';
import { type FormatReader, IGNORED, NOT_UTF8, type Outcome, type RawRecord, RECORD, reject } from './format.js';
import type { Slot } from './slot.js';
import { isUtf8 } from './utf8.js';

const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;

const BAD_QUOTES = reject('malformed quotes');
const TOO_FEW = reject('too few columns');
const TOO_MANY = reject('too many columns');

/** A record is one row. White space around a value is dropped, unless it is within the quotes. */
export class CsvReader implements FormatReader {
  private readonly header: CsvHeader;
  private readonly scratch = new Scratch();
  /** The bits of all bytes within quotes, which tell whether any was beyond ASCII. */
  private quotedBits = 0;

  constructor(private readonly columns: readonly Slot[]) {
    this.header = new CsvHeader(columns);
  }

  read({ data, valueStart, valueEnd: end }: RawRecord): Outcome {
    const start = skipSpace(data, skipByteOrderMark(data, valueStart, end), end);
    if (start === end) return IGNORED;
    const { columns } = this;
    this.scratch.clear();
    this.quotedBits = 0;
    let bits = 0;
    let at = start;
    for (let index = 0; index < columns.length; index++, at++) {
      if (at > end) return TOO_FEW;
      const slot = columns[index]!;
      if (at < end && data[at]! <= SPACE) at = skipSpace(data, at, end);
      if (at < end && data[at] === QUOTE) {
        at = this.readQuoted(slot, data, at + 1, end);
        if (at < 0) return BAD_QUOTES;
        continue;
      }
      const first = at;
      for (; at < end; at++) {
        const byte = data[at]!;
        if (byte === COMMA) break;
        bits |= byte;
      }
      slot.setBytes(data, first, at > first && data[at - 1]! <= SPACE ? trimEnd(data, first, at) : at);
    }
    if (at <= end) return TOO_MANY;
    if ((bits | this.quotedBits) >= 0x80 && !isUtf8(data, start, end)) return NOT_UTF8;
    return this.header.matches() ? IGNORED : RECORD;
  }

  /** Gives the place of the comma or the end that follows the value, or -1. */
  private readQuoted(slot: Slot, data: Buffer, start: number, end: number): number {
    let bits = 0;
    let doubled = false;
    let at = start;
    for (; ; at++) {
      if (at >= end) return -1;
      const byte = data[at]!;
      bits |= byte;
      if (byte !== QUOTE) continue;
      if (at + 1 === end || data[at + 1] !== QUOTE) break;
      doubled = true;
      at++;
    }
    this.quotedBits |= bits;
    if (doubled) this.undouble(slot, data, start, at);
    else slot.setBytes(data, start, at);
    if (++at < end && data[at] === COMMA) return at;
    at = skipSpace(data, at, end);
    return at === end || data[at] === COMMA ? at : -1;
  }

  private undouble(slot: Slot, data: Buffer, start: number, end: number): void {
    const { scratch } = this;
    const bytes = scratch.reserve(end - start);
    const first = scratch.length;
    for (let at = start; at < end; at += data[at] === QUOTE ? 2 : 1) bytes[scratch.length++] = data[at]!;
    slot.setBytes(bytes, first, scratch.length);
  }
}
